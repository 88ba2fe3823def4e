/* What a family gives the kernel: its negative log-likelihood at WIDTH points at once. */
#ifndef PORTES_FAMILY_H
#define PORTES_FAMILY_H

#include <setjmp.h>

#include "lanes.h"

/* Scratch memory, handed out from front to back. */
typedef struct {
    Lanes *next, *end;
    jmp_buf *overflow; /* back to the entry; the kernel holds nothing that needs releasing */
} Workspace;

/* For what an entry calls: a compiler optimises little in a function that calls setjmp. */
#define APART static __attribute__((noinline))

static inline Lanes *take(Workspace *workspace, Index count) {
    if (count > workspace->end - workspace->next) longjmp(*workspace->overflow, 1);
    workspace->next += count;
    return workspace->next - count;
}

static inline Index lanes_for(size_t bytes) { return (Index)(bytes / sizeof(Lanes)) + 1; }

static inline Lanes *take_zeros(Workspace *workspace, Index count) {
    Lanes *taken = take(workspace, count);
    clear(taken, count);
    return taken;
}

/* The weighted cross-products of the derivatives of these rows approximate the curvature, as in
 * the Gauss–Newton method. The rows may lie in the pass's workspace. */
typedef struct {
    const Lanes *rows;
    Index count;
    double weight; /* for lane 0 */
} Term;

/* Rows whose cross-products are taken at once, so that they stay in the cache. */
#define SLAB 64

enum { MOST_TERMS = 3, UNDECIDED = -1 };

/* One pass over one series. A gradient takes several when the neighbours outnumber the lanes. */
typedef struct {
    const Model *model;
    const double *series; /* (k, n) */
    const Lanes *point;   /* (count) */
    Workspace workspace;
    /* The step from which a recursion is taken as steady. The first pass decides it from lane 0
     * and the others follow, so that no finite difference straddles the switch. */
    Index settled;
    double *outputs; /* if not NULL, the family writes lane 0's residuals and the like here */
    Lanes value;     /* not finite where the point is inadmissible */
    Term terms[MOST_TERMS];
    /* If not NULL, a factor for the derivative of each row of that term; the first pass's count. */
    const double *scales[MOST_TERMS];
    const double *const *columns; /* if not NULL, what each lane filters in place of the series */
} Pass;

static inline Pass pass_of(const Model *model, const double *series, const Lanes *point,
                           Workspace workspace, Index settled) {
    return (Pass){model, series, point, workspace, settled, NULL, ZERO, {{0}}, {0}, NULL};
}

typedef struct {
    const char *name;
    Index (*workspace)(const Model *); /* the most Lanes that a pass takes */
    void (*evaluate)(Pass *);
    /* Turns innovations (k * n, time first) into a series, in place. Each lane is a replicate
     * under the same point, and the pass has no series. NULL if Python does it. */
    void (*generate)(Pass *, Lanes *innovations);
} Family;

/* x_t = y_t - slopes · regressors_t, for one component. */
static inline void less_regression(const Model *model, const double *y, const Lanes *slopes,
                                   Lanes *x) {
    Index n = model->n;
    if (model->fixed == 0 || model->profiled) {
        for (Index t = 0; t < n; t++) x[t] = all_lanes(y[t]);
        return;
    }
    Lanes slope = slopes[0];
    for (Index t = 0; t < n; t++) x[t] = y[t] - slope * model->regressors[t];
    for (Index j = 1; j < model->fixed; j++) {
        const double *regressor = model->regressors + j * n;
        slope = slopes[j];
        for (Index t = 0; t < n; t++) x[t] -= slope * regressor[t];
    }
}

/* What a family that can be profiled is to filter. The tail of a filtered pulse would sink to
 * subnormal numbers, which are slow, so the columns get a floor that no result can see. */
static inline void filter_input(const Pass *pass, const Lanes *slopes, Lanes *x) {
    if (!pass->columns) return less_regression(pass->model, pass->series, slopes, x);
    for (Index t = 0; t < pass->model->n; t++) {
        Lanes row;
        for (int lane = 0; lane < WIDTH; lane++) row[lane] = pass->columns[lane][t];
        x[t] = row + 1e-100;
    }
}

/* The Gaussian objective of `count` errors with their variance concentrated out, less its
 * constants: (count/2) log(Σe²/count). Rows that hold no error are zero. */
static inline void concentrate(Pass *pass, const Lanes *errors, Index rows, Index count) {
    Lanes variance = sum_of_squares(errors, rows) / (double)count;
    pass->value = lanes_log(variance) * ((double)count / 2);
    pass->terms[0] = (Term){errors, rows, 1 / variance[0]};
}

#endif
