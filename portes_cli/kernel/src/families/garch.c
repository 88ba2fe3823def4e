/* The Gaussian quasi-likelihood of an ARMA mean with GARCH errors (Bollerslev 1986):
 *
 *     φ(B)y_t = constant + θ(B)ε_t,    σ²_t = ω + Σ α_i ε²_{t-i} + Σ β_j σ²_{t-j}.
 *
 * Settings: `Orders`, then the numbers of α and of β. Parameters: the partials, the constant, ω,
 * the α, the β. Outputs: ε, then σ².
 */
#include "../family.h"

static Index garch_room(const Model *model) {
    return 2 * polynomial_room(orders_of(model)) + 4 * model->n;
}

static void garch_evaluate(Pass *pass) {
    const Model *model = pass->model;
    Orders orders = orders_of(model);
    Index n = model->n, arch = model->settings[5], garch = model->settings[6];
    Arma arma = arma_of(orders, pass->point, &pass->room);
    const Lanes *own = pass->point + arma_count(orders), *alpha = own + 2, *beta = alpha + arch;
    Lanes *errors = take(&pass->room, n), *variances = take(&pass->room, n);
    Lanes *z = take(&pass->room, n), *logs = take(&pass->room, n);
    less_regression(model, pass->series, NULL, errors);
    multiply(errors, n, -1, arma.ar, arma.p, pass->room);
    for (Index t = 0; t < n; t++) errors[t] -= own[0];
    clear(errors, larger(arma.p, arma.q));
    divide(errors, n, 1, arma.ma, arma.q, pass->room);
    Lanes persistence = ZERO, total = ZERO;
    for (Index i = 0; i < arch + garch; i++) persistence += alpha[i];
    Lanes first = own[1] + persistence * sum_of_squares(errors, n) / (double)n;
    for (Index t = 0; t < n; t++) {
        Lanes variance = first;
        if (t >= larger(arch, garch)) {
            variance = own[1];
            for (Index i = 0; i < arch; i++) variance += alpha[i] * errors[t - 1 - i] * errors[t - 1 - i];
            for (Index j = 0; j < garch; j++) variance += beta[j] * variances[t - 1 - j];
        }
        variances[t] = variance;
        z[t] = errors[t] / lanes_sqrt(variance);
        total += logs[t] = lanes_log(variance);
    }
    pass->value = 0.5 * (sum_of_squares(z, n) + total);
    pass->terms[0] = (Term){z, n, 1};
    pass->terms[1] = (Term){logs, n, 0.25};
    if (!pass->outputs) return;
    first_lanes(pass->outputs, errors, n);
    first_lanes(pass->outputs + n, variances, n);
}

static const Family garch_family = {"garch", garch_room, garch_evaluate, NULL};
