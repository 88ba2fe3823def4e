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

/* Calls a function whose last argument counts its terms. For a few terms the compiler then makes a
 * copy of its own, which keeps their coefficients in registers. */
#define WITH_FEW(count, function, ...)                                                             \
    switch (count) {                                                                               \
    case 0: function(__VA_ARGS__, 0); break;                                                       \
    case 1: function(__VA_ARGS__, 1); break;                                                       \
    case 2: function(__VA_ARGS__, 2); break;                                                       \
    case 3: function(__VA_ARGS__, 3); break;                                                       \
    case 4: function(__VA_ARGS__, 4); break;                                                       \
    default: function(__VA_ARGS__, count);                                                         \
    }
#define COPIED static inline __attribute__((always_inline))

/* These two take the rows from `start` to before `end`, which lag 1 and `count` others reach. */
COPIED void multiply_rows(Lanes *restrict x, Index start, Index end, double sign,
                          const Lanes *restrict c, const Index *restrict lags, Index count) {
    for (Index t = end - 1; t >= start; t--) {
        Lanes sum = c[0] * x[t - 1];
        for (Index i = 0; i < count; i++) sum += c[lags[i] - 1] * x[t - lags[i]];
        x[t] += sign * sum;
    }
}

/* The last value stays in a register, as each step waits for it. */
COPIED void divide_rows(Lanes *restrict x, Index start, Index end, double sign,
                        const Lanes *restrict c, const Index *restrict lags, Index count) {
    Lanes first = sign * c[0], last = x[start - 1];
    for (Index t = start; t < end; t++) {
        Lanes value = x[t];
        for (Index i = count - 1; i >= 0; i--) value -= sign * (c[lags[i] - 1] * x[t - lags[i]]);
        x[t] = last = value - first * last;
    }
}

/* x becomes (1 + sign·c(B)) x, with zeros before its start. */
COPIED void multiply(Lanes *x, Index n, double sign, const Lanes *c, Index order,
                     Workspace workspace) {
    if (order == 0) return;
    Index count, *lags = used_lags(c, order, 2, workspace, &count);
    for (Index end = n; count >= 0; count--) {
        Index start = smaller(count > 0 ? lags[count - 1] : 1, end);
        WITH_FEW(count, multiply_rows, x, start, end, sign, c, lags);
        end = start;
    }
}

/* The inverse of `multiply`. */
COPIED void divide(Lanes *x, Index n, double sign, const Lanes *c, Index order,
                   Workspace workspace) {
    if (order == 0) return;
    Index count, *lags = used_lags(c, order, 2, workspace, &count);
    for (Index start = 1, reached = 0; start < n; reached++) {
        Index end = reached < count ? smaller(lags[reached], n) : n;
        WITH_FEW(reached, divide_rows, x, start, end, sign, c, lags);
        start = end;
    }
}
