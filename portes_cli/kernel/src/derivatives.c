/* The gradient and the Gauss–Newton curvature of a likelihood, by forward differences.
 *
 * Variant 0 is the point itself, and variant i + 1 has parameter i stepped. They fill the lanes of
 * as many passes as they need.
 */
#include "family.h"

/* Near the root of a double's precision, which balances rounding against curvature. */
#define DIFFERENCE_STEP 1e-7

typedef struct {
    const Model *model;
    Index passes, each; /* the workspace of one pass */
    Workspace first;    /* that of the first pass; the others follow it */
    Lanes *variants, *changes, *products;
    Term *terms; /* (passes, MOST_TERMS) */
    const double *scales[MOST_TERMS];
    double *steps;
} Stencil;

static Index passes_for(const Model *model) { return model->count / WIDTH + 1; }

static Index term_workspace(Index passes) {
    return lanes_for((size_t)passes * MOST_TERMS * sizeof(Term));
}

static Index stencil_workspace(const Model *model) {
    Index passes = passes_for(model), each = FAMILIES[model->family]->workspace(model);
    return passes * (each + SLAB + model->count + 4) + 2 * model->count + term_workspace(passes);
}

static Stencil stencil_in(const Model *model, Workspace *workspace) {
    Stencil s = {.model = model, .passes = passes_for(model)};
    s.each = FAMILIES[model->family]->workspace(model);
    s.variants = take(workspace, model->count);
    s.changes = take(workspace, s.passes * SLAB);
    s.products = take(workspace, s.passes * (model->count + 4));
    s.terms = (Term *)take(workspace, term_workspace(s.passes));
    s.steps = (double *)take(workspace, model->count);
    Lanes *first = take(workspace, s.passes * s.each);
    s.first = (Workspace){first, first + s.each, workspace->overflow};
    return s;
}

static const double *member_of(const Model *model, Index member) {
    return model->series + member * model->k * model->n;
}

/* Returns the value, which is infinite if the point or a neighbour is inadmissible. The gradient is
 * left unfinished unless the value is below `to_beat`. */
static double value_and_gradient(Stencil *s, const double *series, const double *point,
                                 const double *upper, double to_beat, double *gradient) {
    Index count = s->model->count, settled = UNDECIDED;
    double value = 0;
    for (Index i = 0; i < count; i++) {
        double step = DIFFERENCE_STEP * (fabs(point[i]) > 1 ? fabs(point[i]) : 1);
        s->steps[i] = point[i] + step > upper[i] ? -step : step;
    }
    for (Index at = 0; at < s->passes; at++) {
        Index first = at * WIDTH, end = smaller(first + WIDTH, count + 1);
        for (Index i = 0; i < count; i++) s->variants[i] = all_lanes(point[i]);
        for (Index v = larger(first, 1); v < end; v++)
            s->variants[v - 1][v - first] += s->steps[v - 1];
        Pass pass = pass_of(s->model, series, s->variants, s->first, settled);
        pass.workspace.next += at * s->each;
        pass.workspace.end += at * s->each;
        FAMILIES[s->model->family]->evaluate(&pass);
        settled = pass.settled;
        memcpy(s->terms + at * MOST_TERMS, pass.terms, sizeof pass.terms);
        if (at == 0) memcpy(s->scales, pass.scales, sizeof pass.scales);
        if (at == 0) value = pass.value[0];
        if (value >= to_beat) return value;
        for (Index v = first; v < end; v++) {
            if (!isfinite(pass.value[v - first])) return INFINITY;
            if (v > 0) gradient[v - 1] = (pass.value[v - first] - value) / s->steps[v - 1];
        }
    }
    return value;
}

/* At the point that `value_and_gradient` last found admissible. */
static void gauss_newton(Stencil *s, double *curvature) {
    Index count = s->model->count;
    clear(s->products, s->passes * (count + 4));
    for (Index which = 0; which < MOST_TERMS; which++) {
        Term base = s->terms[which];
        const double *scales = s->scales[which];
        for (Index start = 0; start < base.count; start += SLAB) {
            Index rows = smaller(SLAB, base.count - start);
            for (Index at = 0; at < s->passes; at++) {
                const Lanes *moved = s->terms[at * MOST_TERMS + which].rows + start;
                Lanes *changes = s->changes + at * SLAB;
                for (Index row = 0; row < rows; row++) {
                    Lanes change = moved[row] - base.rows[start + row][0];
                    changes[row] = scales ? change * scales[start + row] : change;
                }
            }
            add_cross_products(s->changes, SLAB, rows, 1, count, base.weight, s->products);
        }
    }
    for (Index i = 0; i < count; i++) {
        const double *products = (const double *)(s->products + (i + 1) * s->passes) + 1;
        for (Index j = 0; j <= i; j++)
            curvature[i * count + j] = curvature[j * count + i] =
                products[j] / (s->steps[i] * s->steps[j]);
    }
}
