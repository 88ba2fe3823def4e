/* A multistart optimiser for a likelihood with bounded parameters.
 *
 * Far from its optimum a search takes Gauss–Newton steps with Levenberg–Marquardt damping. Near it,
 * it takes BFGS steps, which learn the curvature that Gauss–Newton misses at a boundary or on a
 * ridge. The starts take turns, and one that cannot catch up with the best is pruned.
 *
 * The slopes of a profiled model cost more than all else. So a start first nears its optimum with
 * the slopes held at zero, and only then goes on to that of the profile likelihood.
 */
#include "family.h"

/* The damping starts as next to none, and falls by this factor after each step that gains. */
#define FIRST_DAMPING 1e-6
#define LEAST_DAMPING 1e-12
#define RELAXATION 4
/* After a rejected step, the curvature along it grows by one to this many times itself. */
#define MOST_CURVATURE_GROWTH 4
/* After a step that gains more log-likelihood than this, BFGS restarts from Gauss–Newton. */
#define RESTART_GAIN 0.2
/* The quadratic model holds if the actual gain is within this share of the predicted one. */
#define MODEL_TOLERANCE (1.0 / 3)
/* Predicted gains that shrink by this factor from step to step show fast convergence. */
#define FAST_CONVERGENCE 10
/* A start is pruned if this many times its predicted gain would not reach the best value. */
#define PRUNING_FACTOR 3
/* The same against a value from outside. No other start backs this one, and a ridge gains slowly. */
#define LONE_PRUNING_FACTOR 100
/* The slopes are held until a step would gain less than this. */
#define HELD_TOLERANCE 0.05
/* Rows times variants after which control goes back to Python: some hundredths of a second. */
#define WORK_BEFORE_PAUSE (1 << 23)

/* EXTRAPOLATED has converged too, by a last step that was not evaluated. */
typedef enum { RUNNING, CONVERGED, EXTRAPOLATED, STOPPED } State;

typedef struct {
    double *point, *gradient, *curvature;
    double *scales; /* of the damping, for each parameter */
    double value, damping;
    double gain; /* of the last step, if the quadratic model held */
    State state;
    bool holds_slopes;
} Start;

typedef struct {
    Search *search;
    Stencil stencil;
    Regression regression;
    Box box;
    Start *starts;
    double *arrays; /* those of the starts */
    double *damped, *step, *trial, *gradient, *spare;
    const double *series;
    double worth_having; /* a start that cannot reach this value is pruned */
    double worth_slopes; /* a start whose value is above this ends with its slopes still held */
} Multistart;

static Index multistart_doubles(Index count, Index tries) {
    return tries * count * (count + 3) + count * (2 * count + 5);
}

static Index multistart_workspace(const Model *model, Index tries) {
    return lanes_for((size_t)tries * sizeof(Start)) + model->count +
           lanes_for((size_t)multistart_doubles(model->count, tries) * sizeof(double)) +
           stencil_workspace(model) + regression_workspace(model);
}

static Multistart multistart_in(const Model *model, Search *search, Workspace workspace) {
    Index count = model->count, tries = search->tries;
    Multistart multi = {.search = search, .worth_having = INFINITY, .worth_slopes = INFINITY};
    multi.starts = (Start *)take(&workspace, lanes_for((size_t)tries * sizeof(Start)));
    Index *inactive = (Index *)take(&workspace, count);
    double *next = (double *)take(
        &workspace, lanes_for((size_t)multistart_doubles(count, tries) * sizeof(double)));
    multi.box = (Box){count, search->lower, search->upper, next, next + count * count, inactive};
    multi.damped = multi.box.right + count;
    multi.step = multi.damped + count * count;
    multi.trial = multi.step + count;
    multi.gradient = multi.trial + count;
    multi.spare = multi.gradient + count;
    multi.arrays = multi.spare + count;
    multi.stencil = stencil_in(model, &workspace);
    multi.regression = regression_in(model, &workspace);
    return multi;
}

static double evaluate(Multistart *multi, const Start *start, const double *point, double to_beat,
                       double *gradient) {
    Stencil *stencil = &multi->stencil;
    const double *series = multi->series;
    if (stencil->model->profiled && !start->holds_slopes)
        series =
            less_best_regression(stencil->model, multi->regression, series, point, stencil->first);
    return value_and_gradient(stencil, series, point, multi->box.upper, to_beat, gradient);
}

/* Takes the value, the gradient and the curvature afresh. */
static void set_out(Multistart *multi, Start *start) {
    Index count = multi->box.count;
    start->damping = FIRST_DAMPING;
    start->gain = 0;
    start->value = evaluate(multi, start, start->point, INFINITY, start->gradient);
    if (!isfinite(start->value)) {
        memset(start->curvature, 0, (size_t)(count * count) * sizeof(double));
        start->state = STOPPED;
        return;
    }
    start->state = count > 0 ? RUNNING : CONVERGED;
    gauss_newton(&multi->stencil, start->curvature);
    for (Index i = 0; i < count; i++)
        start->scales[i] = within(start->curvature[i * count + i], 1, INFINITY);
}

static void begin(Multistart *multi, Index which) {
    const Search *search = multi->search;
    Index count = multi->box.count;
    const double *given = search->starts + (search->job * search->tries + which) * count;
    double *own = multi->arrays + which * count * (count + 3);
    Start *start = multi->starts + which;
    *start = (Start){own, own + count, own + 3 * count, own + 2 * count, 0, 0, 0, STOPPED,
                     multi->stencil.model->profiled && count > 0};
    for (Index i = 0; i < count; i++) own[i] = within(given[i], search->lower[i], search->upper[i]);
    set_out(multi, start);
}

static Start *best_of(const Multistart *multi) {
    Start *best = multi->starts;
    for (Index which = 1; which < multi->search->tries; which++)
        if (multi->starts[which].value < best->value) best = multi->starts + which;
    return best;
}

static void move_to_trial(Multistart *multi, Start *start, double value) {
    memcpy(start->point, multi->trial, (size_t)multi->box.count * sizeof(double));
    start->value = value;
}

/* `slope` and `curvature` are those of the quadratic model along the step. */
static void try_step(Multistart *multi, Start *start, double slope, double curvature) {
    Index count = multi->box.count;
    double value = evaluate(multi, start, multi->trial, start->value, multi->gradient);
    double gain = start->value - value;
    start->gain = fabs(gain + slope + curvature / 2) < MODEL_TOLERANCE * gain ? gain : 0;
    if (!(gain > 0)) {
        double shortfall = within(-2 * (gain + slope) - curvature, curvature,
                                  MOST_CURVATURE_GROWTH * curvature),
               length = 0;
        for (Index i = 0; i < count; i++)
            length += multi->step[i] * multi->step[i] * start->scales[i];
        start->damping += shortfall / length;
        return;
    }
    start->damping = within(start->damping / RELAXATION, LEAST_DAMPING, INFINITY);
    if (gain > RESTART_GAIN) gauss_newton(&multi->stencil, start->curvature);
    for (Index i = 0; i < count; i++) {
        double change = multi->gradient[i] - start->gradient[i];
        start->gradient[i] = multi->gradient[i];
        multi->gradient[i] = change;
    }
    secant_update(start->curvature, multi->step, multi->gradient, multi->spare, count);
    move_to_trial(multi, start, value);
}

static bool is_outrun(const Multistart *multi, const Start *start, double predicted) {
    return start->value - PRUNING_FACTOR * predicted > best_of(multi)->value ||
           start->value - LONE_PRUNING_FACTOR * predicted > multi->worth_having;
}

static void advance(Multistart *multi, Start *start) {
    Box box = multi->box;
    Index count = box.count;
    double tolerance = multi->search->tolerance;
    memcpy(multi->damped, start->curvature, (size_t)(count * count) * sizeof(double));
    for (Index i = 0; i < count; i++)
        multi->damped[i * count + i] += start->damping * start->scales[i];
    bounded_step(box, start->point, start->gradient, multi->damped, multi->step);
    for (Index i = 0; i < count; i++)
        multi->trial[i] = within(start->point[i] + multi->step[i], box.lower[i], box.upper[i]);
    symmetric_times(multi->damped, multi->step, multi->spare, count);
    double slope = dot(start->gradient, multi->step, count),
           curvature = dot(multi->step, multi->spare, count);
    double predicted = -slope - curvature / 2, fast = start->gain / FAST_CONVERGENCE;
    if (start->holds_slopes) {
        bool has_time = multi->search->turn <= multi->search->tries * multi->search->iterations / 2;
        if (fabs(predicted) > HELD_TOLERANCE && has_time)
            return try_step(multi, start, slope, curvature);
        start->holds_slopes = start->value > multi->worth_slopes;
        if (start->holds_slopes) start->state = STOPPED;
        else set_out(multi, start);
    } else if (predicted > 0 && predicted < fast && predicted * predicted < tolerance * fast) {
        /* The step after this one would gain less than the tolerance, so this needs no checking. */
        move_to_trial(multi, start, start->value - predicted);
        start->state = EXTRAPOLATED;
    } else if (fabs(predicted) < tolerance) {
        start->state = CONVERGED;
    } else if (!isfinite(predicted) || is_outrun(multi, start, fabs(predicted))) {
        start->state = STOPPED;
    } else {
        try_step(multi, start, slope, curvature);
    }
}

static bool any_running(const Multistart *multi) {
    for (Index which = 0; which < multi->search->tries; which++)
        if (multi->starts[which].state == RUNNING) return true;
    return false;
}

static void finish_job(const Multistart *multi) {
    Search *search = multi->search;
    const Start *best = best_of(multi);
    Index count = multi->box.count, job = search->job;
    memcpy(search->points + job * count, best->point, (size_t)count * sizeof(double));
    memcpy(search->curvatures + job * count * count, best->curvature,
           (size_t)(count * count) * sizeof(double));
    search->values[job] = best->value;
    search->converged[job] = best->state == CONVERGED || best->state == EXTRAPOLATED;
    search->job++;
    search->turn = 0;
}

/* Goes on from the best start. If the likelihood has changed, it stops at a value of `hopeless`. */
static void resume_best(Multistart *multi, bool has_changed, double hopeless) {
    Start *best = best_of(multi);
    if (best->state == EXTRAPOLATED || has_changed) {
        best->gain = 0;
        best->value = evaluate(multi, best, best->point, hopeless, best->gradient);
    }
    if (multi->box.count > 0) best->state = best->value < hopeless ? RUNNING : STOPPED;
    multi->search->job--;
    multi->search->turn = multi->search->tries;
}

/* After PAUSED, the next call goes on. A pause changes no result. */
static Index go_on(Multistart *multi, Index *work) {
    const Model *model = multi->stencil.model;
    Search *search = multi->search;
    Index tries = search->tries;
    Index cost = multi->stencil.each * (model->count + 1 + (model->profiled ? model->fixed : 0));
    while (search->job < search->jobs) {
        if (*work > WORK_BEFORE_PAUSE) return PAUSED;
        multi->series = member_of(model, search->member + search->job * search->member_step);
        Index round = search->turn / tries, which = search->turn % tries;
        search->turn++;
        if (round == 0) {
            begin(multi, which);
            *work += cost;
        } else if (which == 0 && (round > search->iterations || !any_running(multi))) {
            finish_job(multi);
        } else if (multi->starts[which].state == RUNNING) {
            advance(multi, multi->starts + which);
            *work += cost;
        }
    }
    return DONE;
}

APART Index run_search(const Model *model, Search *search, Workspace workspace) {
    Multistart multi = multistart_in(model, search, workspace);
    Index work = 0;
    return go_on(&multi, &work);
}
