/* The errors of the mean. As in R's fGarch, the first max(p, q) of them are 0.
 *
 * Parameters: the partials, then a departure for each slope. Constants: (p + 1, fixed) slopes of
 * y_t, y_{t-1}, ... on the regressors. A slope departs from what φ(B) makes of these, so that it
 * stays small and need not move with φ, however much of the series the regressors explain.
 *
 * In the form `regression`, φ(B) acts on y_t less the regression, and only the slopes of y_t count.
 */
#include "../../family.h"

/* Returns Σε². The orders are arguments so that the compiler can unroll the usual ones. */
static inline __attribute__((always_inline)) Lanes
filter_mean(const Pass *pass, const Lanes *restrict ar, Index p, const Lanes *restrict ma, Index q,
            const Lanes *restrict slopes, Index fixed, Lanes *restrict errors) {
    const double *y = pass->series, *regressors = pass->model->regressors;
    Index n = pass->model->n;
    Lanes last = ZERO, squares = ZERO;
    clear(errors, larger(p, q));
    for (Index t = larger(p, q); t < n; t++) {
        Lanes error = all_lanes(y[t]);
        for (Index j = 0; j < fixed; j++) error -= slopes[j] * regressors[j * n + t];
        for (Index i = 0; i < p; i++) error -= ar[i] * y[t - 1 - i];
        for (Index j = q - 1; j > 0; j--) error -= ma[j] * errors[t - 1 - j];
        if (q > 0) error -= ma[0] * last;
        errors[t] = last = error;
        squares += error * error;
    }
    return squares;
}

static Lanes filter_regression(const Pass *pass, Arma arma, const Lanes *slopes, Lanes *errors) {
    const Model *model = pass->model;
    Index n = model->n, first = larger(arma.p, arma.q);
    for (Index t = 0; t < n; t++) {
        errors[t] = all_lanes(pass->series[t]);
        for (Index j = 0; j < model->fixed; j++)
            errors[t] -= slopes[j] * model->regressors[j * n + t];
    }
    for (Index t = n - 1; t >= first; t--)
        for (Index i = 0; i < arma.p; i++) errors[t] -= arma.ar[i] * errors[t - 1 - i];
    clear(errors, first);
    Lanes squares = ZERO;
    for (Index t = first; t < n; t++) {
        for (Index j = 0; j < arma.q; j++) errors[t] -= arma.ma[j] * errors[t - 1 - j];
        squares += errors[t] * errors[t];
    }
    return squares;
}

static Lanes garch_errors(Pass *pass, Lanes *errors) {
    const Model *model = pass->model;
    Arma arma = arma_of(orders_of(model), pass->point, &pass->workspace);
    Index p = arma.p, q = arma.q, fixed = model->fixed;
    Lanes *slopes = take(&pass->workspace, fixed);
    bool regression = garch_of(model).regression;
    for (Index j = 0; j < fixed; j++) {
        slopes[j] = pass->point[p + q + j] + model->constants[j];
        for (Index i = 0; i < p && !regression; i++)
            slopes[j] -= arma.ar[i] * model->constants[(i + 1) * fixed + j];
    }
    if (regression) return filter_regression(pass, arma, slopes, errors);
    const Lanes *ar = arma.ar, *ma = arma.ma;
    if (fixed == 1 && p == 0 && q == 0) return filter_mean(pass, ar, 0, ma, 0, slopes, 1, errors);
    if (fixed == 1 && p == 1 && q == 0) return filter_mean(pass, ar, 1, ma, 0, slopes, 1, errors);
    if (fixed == 1 && p == 1 && q == 1) return filter_mean(pass, ar, 1, ma, 1, slopes, 1, errors);
    return filter_mean(pass, ar, p, ma, q, slopes, fixed, errors);
}
