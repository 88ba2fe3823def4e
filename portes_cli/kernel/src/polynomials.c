/* Scalar lag polynomials and their filters. An array holds the coefficients of B¹, B², ... */
#include "family.h"

/* φ(B) = 1 - φ₁B - ... and θ(B) = 1 + θ₁B + ..., with any seasonal factors multiplied out. */
typedef struct {
    Index p, q;
    Lanes *ar, *ma;
} Arma;

/* The first five settings of a family with an ARMA part. */
typedef struct {
    Index p, q, seasonal_p, seasonal_q, period;
} Orders;

static Orders orders_of(const Model *model) {
    const Index *given = model->settings;
    return (Orders){given[0], given[1], given[2], given[3], given[4]};
}

static Index arma_count(Orders o) { return o.p + o.q + o.seasonal_p + o.seasonal_q; }
static Index ar_degree(Orders o) { return o.p + o.period * o.seasonal_p; }
static Index ma_degree(Orders o) { return o.q + o.period * o.seasonal_q; }
static Index polynomial_workspace(Orders o) { return arma_count(o) + ar_degree(o) + ma_degree(o); }

/* One step of Durbin and Levinson's recursion: the predictor of this order gains one lag. */
static void step_up(Lanes *ar, Index order, Lanes partial) {
    for (Index i = 0, j = order - 1; i <= j; i++, j--) {
        Lanes near = ar[i], far = ar[j];
        ar[i] = near - partial * far;
        ar[j] = far - partial * near;
    }
    ar[order] = partial;
}

/* The c of 1 - c₁B - ..., from the partial autocorrelations of its two factors. */
static Lanes *from_partials(const Lanes *partials, Index order, const Lanes *seasonal_partials,
                            Index seasons, Index period, Workspace *workspace) {
    Lanes *regular = take(workspace, order), *seasonal = take(workspace, seasons);
    Lanes *product = take_zeros(workspace, order + period * seasons);
    for (Index i = 0; i < order; i++) step_up(regular, i, partials[i]);
    for (Index j = 0; j < seasons; j++) step_up(seasonal, j, seasonal_partials[j]);
    copy(product, regular, order);
    for (Index j = 0; j < seasons; j++) {
        Index lag = (j + 1) * period;
        product[lag - 1] += seasonal[j];
        for (Index i = 0; i < order; i++) product[lag + i] -= regular[i] * seasonal[j];
    }
    return product;
}

/* From the partials of the AR, MA, seasonal AR and seasonal MA factors, in that order. */
static Arma arma_of(Orders o, const Lanes *partials, Workspace *workspace) {
    const Lanes *seasonal = partials + o.p + o.q;
    Arma arma = {ar_degree(o), ma_degree(o), NULL, NULL};
    arma.ar = from_partials(partials, o.p, seasonal, o.seasonal_p, o.period, workspace);
    arma.ma = from_partials(partials + o.p, o.q, seasonal + o.seasonal_p, o.seasonal_q, o.period,
                            workspace);
    for (Index j = 0; j < arma.q; j++) arma.ma[j] = -arma.ma[j];
    return arma;
}

/* Lists the lags from `first` on whose coefficients are not zero, as few seasonal ones are. The
 * filters below need `order` Lanes of workspace for this list, and give them back. */
static Index *used_lags(const Lanes *c, Index order, Index first, Workspace workspace,
                        Index *count) {
    Index *lags = (Index *)take(&workspace, order);
    *count = 0;
    for (Index lag = first; lag <= order; lag++)
        if (any_lane((Bits)(c[lag - 1] != 0.0))) lags[(*count)++] = lag;
    return lags;
}

/* x becomes (1 + sign·c(B)) x, with zeros before its start. */
static inline void multiply(Lanes *x, Index n, double sign, const Lanes *c, Index order,
                            Workspace workspace) {
    if (order == 0) return;
    Index count, *lags = used_lags(c, order, 2, workspace, &count);
    Lanes first = c[0];
    Index t = n - 1;
    for (; count > 0; count--)
        for (; t >= lags[count - 1]; t--) {
            Lanes sum = first * x[t - 1];
            for (Index i = 0; i < count; i++) sum += c[lags[i] - 1] * x[t - lags[i]];
            x[t] += sign * sum;
        }
    for (; t > 0; t--) x[t] += sign * (first * x[t - 1]);
}

/* The inverse of `multiply`. The last value stays in a register, as each step waits for it. */
static inline void divide(Lanes *x, Index n, double sign, const Lanes *c, Index order,
                          Workspace workspace) {
    if (order == 0) return;
    Index count, reached = 0, *lags = used_lags(c, order, 2, workspace, &count);
    Lanes first = sign * c[0], last = ZERO;
    for (Index t = 0; t < n; t++) {
        if (reached < count && lags[reached] <= t) reached++;
        Lanes value = x[t];
        for (Index i = reached - 1; i >= 0; i--) value -= sign * (c[lags[i] - 1] * x[t - lags[i]]);
        x[t] = last = value - first * last;
    }
}
