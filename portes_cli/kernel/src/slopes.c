/* The slopes of a regression with ARMA errors, by generalised least squares.
 *
 * Given the other parameters they are linear: whiten the regressors with the series, and solve the
 * normal equations. The likelihood at those slopes is the profile likelihood, and its gradient is
 * that with the slopes held.
 */
#include "family.h"

typedef struct {
    Index groups;     /* of WIDTH columns: the regressors, and then the series */
    Lanes *whitened;  /* (groups, n) */
    Lanes *products;  /* (fixed + 4, groups) */
    Lanes *point;     /* (count) */
    double *system;   /* (fixed, fixed) */
    double *slopes;   /* (fixed) */
    double *adjusted; /* (n): the series less its regression */
} Regression;

static Index groups_for(const Model *model) { return model->fixed / WIDTH + 1; }

static Index regression_doubles(const Model *model) {
    return lanes_for((size_t)(model->fixed * (model->fixed + 1) + model->n) * sizeof(double));
}

static Index regression_workspace(const Model *model) {
    if (!model->profiled) return 0;
    return groups_for(model) * (model->n + model->fixed + 4) + model->count +
           regression_doubles(model);
}

static Regression regression_in(const Model *model, Workspace *workspace) {
    Regression r = {.groups = groups_for(model)};
    if (!model->profiled) return r;
    r.whitened = take(workspace, r.groups * model->n);
    r.products = take(workspace, r.groups * (model->fixed + 4));
    r.point = take(workspace, model->count);
    r.system = (double *)take(workspace, regression_doubles(model));
    r.slopes = r.system + model->fixed * model->fixed;
    r.adjusted = r.slopes + model->fixed;
    return r;
}

/* Adds the products of variables first..last with those before them, to (last + 4, groups). The
 * groups of `rows` lie `stride` apart. Four variables go at once, so that no sum waits for the one
 * before it; the last four may repeat a variable, into spare rows. */
static void add_cross_products(const Lanes *groups, Index stride, Index rows, Index first,
                               Index last, double weight, Lanes *products) {
    for (Index v = first; v <= last; v += 4) {
        const double *own[4];
        for (Index i = 0; i < 4; i++) {
            Index variable = smaller(v + i, last);
            own[i] = (const double *)(groups + variable / WIDTH * stride) + variable % WIDTH;
        }
        for (Index at = 0; at <= smaller(v + 3, last) / WIDTH; at++) {
            const Lanes *others = groups + at * stride;
            Lanes sums[4] = {ZERO, ZERO, ZERO, ZERO};
            for (Index row = 0; row < rows; row++)
                for (Index i = 0; i < 4; i++) sums[i] += own[i][row * WIDTH] * others[row];
            for (Index i = 0; i < 4; i++)
                products[(v + i) * (last / WIDTH + 1) + at] += weight * sums[i];
        }
    }
}

/* The series less its regression at this point. `scratch` is the workspace of one pass. */
static const double *less_best_regression(const Model *model, Regression r, const double *series,
                                          const double *point, Workspace scratch) {
    Index n = model->n, fixed = model->fixed;
    for (Index i = 0; i < model->count; i++) r.point[i] = all_lanes(point[i]);
    for (Index at = 0; at < r.groups; at++) {
        const double *columns[WIDTH];
        for (Index lane = 0, j = at * WIDTH; lane < WIDTH; lane++, j++)
            columns[lane] = j < fixed ? model->regressors + j * n : series;
        Pass pass = pass_of(model, series, r.point, scratch, UNDECIDED);
        pass.columns = columns;
        FAMILIES[model->family]->evaluate(&pass);
        copy(r.whitened + at * n, pass.terms[0].rows, n);
    }
    clear(r.products, r.groups * (fixed + 4));
    for (Index t = 0; t < n; t += SLAB)
        add_cross_products(r.whitened + t, n, smaller(SLAB, n - t), 0, fixed, 1, r.products);
    for (Index j = 0; j <= fixed; j++) {
        const double *products = (const double *)(r.products + j * r.groups);
        for (Index i = 0; i <= j && i < fixed; i++)
            *(j < fixed ? r.system + i * fixed + j : r.slopes + i) = products[i];
    }
    solve_symmetric(r.system, r.slopes, fixed);
    double *restrict adjusted = r.adjusted;
    memcpy(adjusted, series, (size_t)n * sizeof(double));
    for (Index j = 0; j < fixed; j++) {
        const double slope = r.slopes[j], *restrict regressor = model->regressors + j * n;
        for (Index t = 0; t < n; t++) adjusted[t] -= slope * regressor[t];
    }
    return adjusted;
}
