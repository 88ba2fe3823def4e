/* A damped optimiser for a likelihood with bounded parameters.
 *
 * Far from its optimum a search takes Gauss–Newton steps, damped as by Levenberg and Marquardt.
 * Near it, it takes BFGS steps, which learn the curvature that Gauss–Newton misses at a boundary or
 * on a ridge. Searches from several starts take turns, and one that cannot catch up drops out.
 */
#include "family.h"

/* The damping starts as next to none, and falls by this factor after each step that gains. */
#define FIRST_DAMPING 1e-6
#define LEAST_DAMPING 1e-12
#define RELAXATION 4
/* After a miss, the curvature along the step grows by between one and this many times itself. */
#define MOST_STIFFENING 4
/* A step that gains more log-likelihood than this has left what BFGS had learnt behind. */
#define LONG_STRIDE 0.2
/* A gain within this share of its promise shows that the quadratic model holds. */
#define FORESEEN (1.0 / 3)
/* Promises that shrink by this factor from step to step show fast convergence. */
#define FAST 10
/* A rival drops out if this many times its promise would not bring it level with the leader. */
#define HOPE 3
/* Rows times variants after which control goes back to Python: some hundredths of a second. */
#define WORK_BEFORE_PAUSE (1 << 23)

/* LEAPT has converged too, by a last step after which its gradient was not taken. */
typedef enum { RUNNING, CONVERGED, LEAPT, STOPPED } State;

typedef struct {
    double *point, *gradient, *curvature;
    double *scales; /* of the damping, for each parameter */
    double value, damping;
    double gain; /* of the last step, if it was foreseen */
    State state;
} Racer;

typedef struct {
    Search *search;
    Stencil stencil;
    Box box;
    Racer *racers;
    double *arrays; /* those of the racers */
    double *damped, *step, *trial, *gradient, *spare;
    const double *series;
} Race;

static Index race_doubles(Index count, Index rivals) {
    return rivals * count * (count + 3) + count * (2 * count + 5);
}

static Index race_room(const Model *model, Index rivals) {
    return lanes_for((size_t)rivals * sizeof(Racer)) + model->count +
           lanes_for((size_t)race_doubles(model->count, rivals) * sizeof(double)) +
           stencil_room(model);
}

static Race race_in(const Model *model, Search *search, Room room) {
    Index count = model->count, rivals = search->rivals;
    Race race = {.search = search};
    race.racers = (Racer *)take(&room, lanes_for((size_t)rivals * sizeof(Racer)));
    Index *loose = (Index *)take(&room, count);
    double *next =
        (double *)take(&room, lanes_for((size_t)race_doubles(count, rivals) * sizeof(double)));
    race.box = (Box){count, search->lower, search->upper, next, next + count * count, loose};
    race.damped = race.box.right + count;
    race.step = race.damped + count * count;
    race.trial = race.step + count;
    race.gradient = race.trial + count;
    race.spare = race.gradient + count;
    race.arrays = race.spare + count;
    race.stencil = stencil_in(model, &room);
    return race;
}

static void start_racer(Race *race, Index rival) {
    const Search *search = race->search;
    Index count = race->box.count;
    const double *start = search->starts + (search->job * search->rivals + rival) * count;
    double *own = race->arrays + rival * count * (count + 3);
    Racer *racer = race->racers + rival;
    *racer =
        (Racer){own, own + count, own + 3 * count, own + 2 * count, 0, FIRST_DAMPING, 0, STOPPED};
    for (Index i = 0; i < count; i++) own[i] = within(start[i], search->lower[i], search->upper[i]);
    racer->value = value_and_gradient(&race->stencil, race->series, own, search->upper, INFINITY,
                                      racer->gradient);
    if (!isfinite(racer->value)) {
        memset(racer->curvature, 0, (size_t)(count * count) * sizeof(double));
        return;
    }
    racer->state = count > 0 ? RUNNING : CONVERGED;
    gauss_newton(&race->stencil, racer->curvature);
    for (Index i = 0; i < count; i++)
        racer->scales[i] = within(racer->curvature[i * count + i], 1, INFINITY);
}

static Racer *leader_of(const Race *race) {
    Racer *leader = race->racers;
    for (Index rival = 1; rival < race->search->rivals; rival++)
        if (race->racers[rival].value < leader->value) leader = race->racers + rival;
    return leader;
}

static void move_to_trial(Race *race, Racer *racer, double value) {
    memcpy(racer->point, race->trial, (size_t)race->box.count * sizeof(double));
    racer->value = value;
}

/* `slope` and `bend` are the model's first and second derivatives along the step. */
static void try_step(Race *race, Racer *racer, double slope, double bend) {
    Index count = race->box.count;
    double value = value_and_gradient(&race->stencil, race->series, race->trial, race->box.upper,
                                      racer->value, race->gradient);
    double gain = racer->value - value;
    racer->gain = fabs(gain + slope + bend / 2) < FORESEEN * gain ? gain : 0;
    if (!(gain > 0)) {
        double lacking = within(-2 * (gain + slope) - bend, bend, MOST_STIFFENING * bend),
               length = 0;
        for (Index i = 0; i < count; i++)
            length += race->step[i] * race->step[i] * racer->scales[i];
        racer->damping += lacking / length;
        return;
    }
    racer->damping = within(racer->damping / RELAXATION, LEAST_DAMPING, INFINITY);
    if (gain > LONG_STRIDE) gauss_newton(&race->stencil, racer->curvature);
    for (Index i = 0; i < count; i++) {
        double change = race->gradient[i] - racer->gradient[i];
        racer->gradient[i] = race->gradient[i];
        race->gradient[i] = change;
    }
    secant_update(racer->curvature, race->step, race->gradient, race->spare, count);
    move_to_trial(race, racer, value);
}

static void advance(Race *race, Racer *racer) {
    Box box = race->box;
    Index count = box.count;
    double tolerance = race->search->tolerance;
    memcpy(race->damped, racer->curvature, (size_t)(count * count) * sizeof(double));
    for (Index i = 0; i < count; i++)
        race->damped[i * count + i] += racer->damping * racer->scales[i];
    bounded_step(box, racer->point, racer->gradient, race->damped, race->step);
    for (Index i = 0; i < count; i++)
        race->trial[i] = within(racer->point[i] + race->step[i], box.lower[i], box.upper[i]);
    symmetric_times(race->damped, race->step, race->spare, count);
    double slope = dot(racer->gradient, race->step, count),
           bend = dot(race->step, race->spare, count);
    double promise = -slope - bend / 2, fast = racer->gain / FAST;
    if (promise > 0 && promise < fast && promise * promise < tolerance * fast) {
        /* The step after this one would gain less than the tolerance, so this needs no checking. */
        move_to_trial(race, racer, racer->value - promise);
        racer->state = LEAPT;
    } else if (fabs(promise) < tolerance) {
        racer->state = CONVERGED;
    } else if (!isfinite(promise) || racer->value - HOPE * fabs(promise) > leader_of(race)->value) {
        racer->state = STOPPED;
    } else {
        try_step(race, racer, slope, bend);
    }
}

static bool any_running(const Race *race) {
    for (Index rival = 0; rival < race->search->rivals; rival++)
        if (race->racers[rival].state == RUNNING) return true;
    return false;
}

static void finish_job(const Race *race) {
    Search *search = race->search;
    const Racer *best = leader_of(race);
    Index count = race->box.count, job = search->job;
    memcpy(search->points + job * count, best->point, (size_t)count * sizeof(double));
    memcpy(search->curvatures + job * count * count, best->curvature,
           (size_t)(count * count) * sizeof(double));
    search->values[job] = best->value;
    search->converged[job] = best->state == CONVERGED || best->state == LEAPT;
    search->job++;
    search->turn = 0;
}

static void take_up_winner(Race *race) {
    Racer *winner = leader_of(race);
    if (winner->state == LEAPT) {
        winner->gain = 0;
        winner->value = value_and_gradient(&race->stencil, race->series, winner->point,
                                           race->box.upper, INFINITY, winner->gradient);
    }
    if (race->box.count > 0) winner->state = isfinite(winner->value) ? RUNNING : STOPPED;
    race->search->turn = race->search->rivals;
}

/* Returns whether all the jobs are done; if not, the next call goes on. A pause changes nothing. */
static bool run_search(const Model *model, Search *search, Room room) {
    Race race = race_in(model, search, room);
    Index rivals = search->rivals, cost = race.stencil.each * (model->count + 1), work = 0;
    while (search->job < search->jobs) {
        if (work > WORK_BEFORE_PAUSE) return false;
        race.series = member_of(model, search->member + search->job * search->member_step);
        if (search->turn < 0) take_up_winner(&race);
        Index round = search->turn / rivals, rival = search->turn % rivals;
        search->turn++;
        if (round == 0) {
            start_racer(&race, rival);
            work += cost;
        } else if (rival == 0 && (round > search->iterations || !any_running(&race))) {
            finish_job(&race);
        } else if (race.racers[rival].state == RUNNING) {
            advance(&race, race.racers + rival);
            work += cost;
        }
    }
    return true;
}
