#ifndef PEAS_BCD_H
#define PEAS_BCD_H

#include "models/glasso/duality.h"

typedef struct {
    double budget; /* the work that splitting is expected to take; +∞ never gives up for slowness */
    bool *gave_up; /* set when the run ends because splitting should take over */
} peas_bcd_settings;

/* For the graphical lasso alone, once that has been started. */
peas_method *peas_bcd(peas_glasso *problem, peas_bcd_settings settings);

#endif
