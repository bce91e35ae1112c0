#include "problem/problem.h"

void peas_forget(peas_problem *problem) {
    problem->memory = peas_object(problem->context, sizeof *problem->memory);
    *problem->memory = peas_empty_memory(problem->context);
}

/* The first solve writes the outline, and the later ones compare theirs with it. */
static bool agrees(peas_memory *memory, size_t *at, size_t number) {
    if (!memory->outlined)
        memory->outline[*at] = number;
    return memory->outline[(*at)++] == number;
}

void peas_check_memory(peas_problem *problem, bool variables_too) {
    peas_memory *m = problem->memory;
    size_t at = 0, length = 1 + 3 * (size_t)problem->variable_count + 6 * (size_t)problem->count;
    if (m->context == problem->context)
        return;
    if (!m->outlined)
        m->outline = m->context->allocate(m->context, m->length = length, sizeof(size_t));
    bool same =
        m->length == length && agrees(m, &at, 2 * (size_t)problem->variable_count + variables_too);
    PEAS_EACH_VARIABLE(v, problem) {
        same = same && agrees(m, &at, v->rows) && agrees(m, &at, v->cols) &&
               agrees(m, &at, v->symmetric);
    }
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        same = same && agrees(m, &at, term->place) && agrees(m, &at, term->g->size) &&
               agrees(m, &at, term->g->rows) && agrees(m, &at, term->g->scaling) &&
               agrees(m, &at, term->map ? 0 : 1 + term->variable) && agrees(m, &at, term->equality);
    }
    m->outlined = true;
    if (!same)
        peas_forget(problem);
}
