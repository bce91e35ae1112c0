#include "problem/problem.h"

peas_problem *peas_problem_new(peas_context *context, peas_variable *variables, int count) {
    peas_problem *problem = peas_object(context, sizeof *problem);
    *problem = (peas_problem){context, variables, .variable_count = count};
    peas_forget(problem);
    PEAS_EACH_VARIABLE(variable, problem) {
        variable->offset = problem->size;
        variable->size = (size_t)variable->rows * (size_t)variable->cols;
        problem->size += variable->size;
    }
    return problem;
}

static peas_group group_of(const peas_term *term, const int *last_own, int index) {
    if (term->map)
        return term->equality ? PEAS_EQUALITIES : PEAS_MAPPED;
    return last_own[term->variable] == index ? PEAS_ALL_TERMS : PEAS_COUPLED;
}

void peas_problem_set_terms(peas_problem *problem, const peas_term *terms, int count) {
    peas_context *context = problem->context;
    int *last_own = peas_object(context, (size_t)problem->variable_count * sizeof(int));
    int *first_own = peas_object(context, (size_t)problem->variable_count * sizeof(int));
    size_t length = 0;
    PEAS_EACH_VARIABLE(variable, problem) {
        variable->own = 0;
        variable->lead = NULL;
        variable->pattern = NULL;
    }
    for (int i = 0; i < count; i++)
        if (!terms[i].map) {
            last_own[terms[i].variable] = i;
            if (problem->variables[terms[i].variable].own++ == 0)
                first_own[terms[i].variable] = i;
        }
    problem->count = 0;
    peas_discard(context, &problem->work);
    peas_discard(context, &problem->image);
    problem->terms = peas_object(context, (size_t)count * sizeof *terms);
    for (peas_group group = PEAS_EQUALITIES; group <= PEAS_ALL_TERMS; group++) {
        for (int i = 0; i < count; i++) {
            if (group_of(&terms[i], last_own, i) != group)
                continue;
            peas_term *term = &problem->terms[problem->count++];
            *term = terms[i];
            term->first = !term->map && first_own[term->variable] == i;
            term->offset = length;
            length += term->g->size;
            if (group == PEAS_ALL_TERMS)
                problem->variables[term->variable].lead = term;
        }
        problem->ends[group] = problem->count;
        problem->lengths[group] = length;
    }
    peas_find_patterns(problem);
}

peas_space peas_problem_space(const peas_problem *problem) {
    const peas_variable *only = problem->variable_count == 1 ? problem->variables : NULL;
    return (peas_space){problem->context, only ? only->rows : (int)problem->size,
                        only ? only->cols : 1};
}

void peas_make_pairs(peas_problem *problem) {
    peas_workspace(problem->context, &problem->points, problem->lengths[PEAS_ALL_TERMS]);
    peas_workspace(problem->context, &problem->multipliers, problem->lengths[PEAS_ALL_TERMS]);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        term->point = problem->points + term->offset;
        term->multiplier = problem->multipliers + term->offset;
    }
}

PEAS_VECTORIZED static void subgradient(size_t n, const double *input, const double *point,
                                        double step, double *restrict out) {
    double inverse = 1 / step;
    for (size_t i = 0; i < n; i++)
        out[i] = (input[i] - point[i]) * inverse;
}

peas_code peas_term_prox(peas_term *term, const double *input, double step) {
    term->step = 0;
    PEAS_TRY(peas_prox(term->g, input, step, term->point, &term->value));
    subgradient(term->g->size, input, term->point, step, term->multiplier);
    term->step = step;
    term->g->context->work += 4 * (double)term->g->size;
    return PEAS_OK;
}

peas_code peas_term_gradient(peas_term *term, const double *input) {
    term->step = 0;
    peas_copy(term->g->size, input, term->point);
    PEAS_TRY(peas_gradient(term->g, term->point, term->multiplier, &term->value));
    term->step = INFINITY;
    return PEAS_OK;
}

double peas_points_value(const peas_problem *problem) {
    double value = 0;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        value += term->value;
    }
    return value;
}

void peas_take_leads(const peas_problem *problem, double *x) {
    PEAS_EACH_TERM(term, problem, PEAS_COUPLED, PEAS_ALL_TERMS) {
        peas_copy(term->g->size, term->point, x + peas_own_offset(problem, term));
    }
}

int peas_most_own(const peas_problem *problem) {
    int most = 1;
    PEAS_EACH_VARIABLE(variable, problem) {
        most = variable->own > most ? variable->own : most;
    }
    return most;
}

PEAS_VECTORIZED void peas_convert(size_t n, peas_coefficient scales, int power, const double *x,
                                  double *out) {
    if (!scales.entries && scales.all == 1)
        peas_copy(n, x, out);
    else if (!scales.entries)
        peas_scale(n, power > 0 ? scales.all : 1 / scales.all, x, out);
    else if (power > 0)
        peas_multiply(n, scales.entries, x, out);
    else
        for (size_t i = 0; i < n; i++)
            out[i] = x[i] / scales.entries[i];
}

void peas_convert_variables(const peas_problem *problem, int power, const double *x, double *out) {
    PEAS_EACH_VARIABLE(variable, problem) {
        peas_convert(variable->size, variable->scales, power, x + variable->offset,
                     out + variable->offset);
    }
}
