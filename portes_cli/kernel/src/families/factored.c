/* A quick approximation to the likelihood of arma.c, for a model with a seasonal factor.
 *
 * The series is whitened exactly under the regular factor alone. Then each season's own subseries
 * is whitened exactly under the seasonal factor alone, and all of them share one set of gains. So a
 * row costs the number of coefficients, and not the longest lag.
 *
 * It omits only the covariance of the values before the start with those a period later. That moves
 * the log-likelihood by some tenths, or by a few units where both factors have roots near the unit
 * circle. With no regular factor it is exact.
 *
 * Settings, parameters and outputs as in arma.c.
 */
#include "../family.h"

/* Gains that settle this early move the log-likelihood by about 1e-5. */
#define FACTORED_STEADY 1e-3

/* The first run of rows less `count` others, each times its weight. */
COPIED void weigh_rows(Lanes *to, Index rows, const Lanes *const *restrict from,
                       const Lanes *restrict weights, Index count) {
    for (Index t = 0; t < rows; t++) {
        Lanes sum = weights[0] * from[0][t];
        for (Index i = 1; i <= count; i++) sum -= weights[i] * from[i][t];
        to[t] = sum;
    }
}

/* Writes the errors v/√F of x, by the recursions of arma.c, and returns Σ log F / 2. */
static Lanes whiten_seasons(const Lanes *x, Lanes *errors, Index n, Arma arma, Index period,
                            Workspace workspace) {
    Index width = larger(arma.p, arma.q), most = arma.p + width + 1;
    Gains gains = first_gains(arma, &workspace);
    /* For each cycle, how much its errors predict of each of the next `width` cycles. */
    Lanes *ahead = take(&workspace, (n / period + 1) * width), *weights = take(&workspace, most);
    const Lanes **from = (const Lanes **)take(&workspace, most);
    LogSum logs = no_logs();
    Lanes unfinished = ZERO;
    for (Index start = 0, cycle = 0; start < n; start += period, cycle++) {
        Index rows = smaller(period, n - start), count = 0;
        if (cycle == arma.p) gains.L[arma.q] = gains.c[arma.q + 1] = ZERO;
        Lanes inverse = 1.0 / gains.c[0], scale = lanes_sqrt(inverse), ratio = gains.L[0] * inverse;
        if (rows == period) add_log(&logs, gains.c[0]);
        else unfinished = (double)rows * lanes_log(gains.c[0]);
        from[0] = x + start, weights[0] = scale;
        for (Index j = 1; j <= smaller(arma.p, cycle); j++)
            from[++count] = x + start - j * period, weights[count] = scale * arma.ar[j - 1];
        for (Index j = 1; j <= smaller(width, cycle); j++) {
            if (j > arma.q && cycle - j >= arma.p) continue;
            from[++count] = errors + start - j * period;
            weights[count] = scale * ahead[(cycle - j) * width + j - 1];
        }
        WITH_FEW(count, weigh_rows, errors + start, rows, from, weights);
        for (Index j = 0; j < (cycle < arma.p ? width : arma.q); j++) {
            ahead[cycle * width + j] = gains.c[j + 1] * scale;
            gains.c[j] -= ratio * gains.L[j];
            gains.L[j] = gains.L[j + 1] - ratio * gains.c[j + 1];
        }
    }
    return 0.5 * ((double)period * sum_of_logs(&logs) + unfinished);
}

static void factored_evaluate(Pass *pass) {
    Orders o = orders_of(pass->model);
    Index n = pass->model->n;
    Arma regular = arma_of((Orders){o.p, o.q, 0, 0, 1}, pass->point, &pass->workspace);
    Arma seasonal = arma_of((Orders){o.seasonal_p, o.seasonal_q, 0, 0, 1}, pass->point + o.p + o.q,
                            &pass->workspace);
    Lanes *x = whiten(pass, regular, pass->point + arma_count(o), FACTORED_STEADY);
    Lanes determinant = pass->value, *errors = take(&pass->workspace, n);
    determinant += whiten_seasons(x, errors, n, seasonal, o.period, pass->workspace);
    concentrate(pass, errors, n, n);
    pass->value += determinant;
    if (pass->outputs) first_lanes(pass->outputs, errors, n);
}

static Index factored_workspace(const Model *model) {
    Orders o = orders_of(model);
    Index by_cycle = (model->n / o.period + 5) * larger(o.seasonal_p, o.seasonal_q);
    return 2 * arma_count(o) + whitening_workspace(o.p, o.q, model->n) + by_cycle +
           whitening_workspace(o.seasonal_p, o.seasonal_q, model->n);
}

static const Family factored_family = {"factored", factored_workspace, factored_evaluate, NULL};
