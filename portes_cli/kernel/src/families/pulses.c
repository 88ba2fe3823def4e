/* The likelihood of gaps.c, for few gaps and a long state: it needs no covariance matrix.
 *
 * Each gap holds any value, and gets a regressor that is 1 there alone (Gómez, Maravall and Peña
 * 1999). Those pulses are differenced and whitened with the series, and Givens rotations without
 * square roots (Gentleman 1973) take them out a row at a time. What is left of each row is its
 * one-step error given the values present. The row in which a pulse first shows is used up by it.
 *
 * Settings: `Orders`, the number of pulses, then their first rows, rising. Constants: the pulses
 * (count, n), each of which starts with a 1. Parameters and outputs as in gaps.c.
 */
#include "../family.h"

/* A pulse that has died away to this moves no digit. */
#define SPENT_PULSE 1e-30

static Index pulses_workspace(const Model *model) {
    Index side = model->settings[5] + 1;
    return side * (arma_workspace(model) + side + 3);
}

static const Lanes *whitened_pulse(Pass *pass, Arma arma, const double *pulse) {
    const double *columns[WIDTH];
    for (Index lane = 0; lane < WIDTH; lane++) columns[lane] = pulse;
    Pass own = *pass;
    own.columns = columns;
    const Lanes *rows = whiten(&own, arma, NULL, ARMA_STEADY);
    pass->workspace = own.workspace;
    return rows;
}

static void pulses_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Orders orders = orders_of(model);
    Index n = model->n, count = model->settings[5], side = count + 1, shown = 0;
    const Index *first_rows = model->settings + 6;
    Arma arma = arma_of(orders, pass->point, &pass->workspace);
    Lanes *y = whiten(pass, arma, pass->point + arma_count(orders), ARMA_STEADY);
    Lanes determinant = pass->value;
    const Lanes **pulses = (const Lanes **)take(&pass->workspace, count);
    for (Index i = 0; i < count; i++)
        pulses[i] = whitened_pulse(pass, arma, model->constants + i * n);
    /* The cross-products so far are R′DR, for R with a unit diagonal. Its first column is for y. */
    Lanes *D = take_zeros(&pass->workspace, count), *R = take_zeros(&pass->workspace, count * side);
    Lanes *x = take(&pass->workspace, count);
    for (Index t = 0; t < n; t++) {
        if (shown < count && first_rows[shown] == t) shown++;
        Lanes weight = ONE;
        for (Index i = 0; i < shown; i++) x[i] = pulses[i][t];
        for (Index i = 0; i < shown; i++) {
            if (!any_lane((Bits)(lanes_abs(x[i]) > SPENT_PULSE))) continue;
            Lanes grown = D[i] + weight * x[i] * x[i], *row = R + i * side;
            Lanes kept = D[i] / grown, taken = weight * x[i] / grown;
            for (Index j = i; j < shown; j++) {
                Lanes *value = j == i ? y + t : x + j, *weighed = row + (j == i ? 0 : j + 1);
                Lanes before = *value;
                *value -= x[i] * *weighed;
                *weighed = kept * *weighed + taken * before;
            }
            D[i] = grown;
            weight *= kept;
        }
        y[t] *= lanes_sqrt(weight);
    }
    for (Index i = 0; i < count; i++) determinant += 0.5 * lanes_log(D[i]);
    concentrate(pass, y, n, n - count);
    pass->value += determinant;
    if (pass->outputs) first_lanes(pass->outputs, y, n);
}

static const Family pulses_family = {"pulses", pulses_workspace, pulses_evaluate, NULL};
