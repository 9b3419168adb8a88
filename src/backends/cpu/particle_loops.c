#include "backends/cpu/loops.h"
#include "backends/tasks.h"

enum { LONGEST_BLOCK = 512 };

/* Whether only pair forces act. The dearest tasks have loops of their own for that case. */
CRK_INLINE bool is_plain(const crk_view *view)
{
    return !view->external.any_gravity && view->role == NULL;
}

/* A local copy tells the compiler that no store changes the view, and which features a plain run lacks. */
CRK_INLINE crk_view own_copy(const crk_view *shared_view, bool plain)
{
    crk_view view = *shared_view;
    if (plain) {
        view.external.any_gravity = view.external.has_field = false;
        view.external.gm = 0;
        view.wall_force = NULL;
        view.role = NULL;
        view.gravity.kept = NULL;
    }
    return view;
}

/* Returns whether item i is in the scope. If none of its group is, i moves on to the group's last item. */
CRK_INLINE bool takes(crk_task_scope scope, const crk_view *view, int64_t *i)
{
    if (members_in(scope, view, *i / CRK_GROUP) == 0) {
        *i |= CRK_GROUP - 1;
        return false;
    }
    return is_in(scope, view, *i);
}

/* These tasks get a second loop for plain runs. A macro spares the compiler that copy of all the others. */
#define IS_DEAR(task)                                                                                        \
    ((task) == CRK_TASK_PREDICT || (task) == CRK_TASK_HALF_KICK || (task) == CRK_TASK_ADVANCE ||             \
     (task) == CRK_TASK_PREDICT_NEAR_GROUP || (task) == CRK_TASK_SETTLE || (task) == CRK_TASK_REVIEW_GROUP)

/* Each task has its own function, since one that chose among them all would take minutes to compile. */
#define TASK_LOOP(name, function, kind, condition, scope)                                                    \
    CRK_INLINE unsigned range_of_##function(const crk_view *shared_view, const crk_task_argument *given,     \
                                            bool plain, int64_t first, int64_t end)                          \
    {                                                                                                        \
        const crk_view view = own_copy(shared_view, plain);                                                  \
        const crk_task_argument argument = *given;                                                           \
        unsigned unsettled = 0;                                                                              \
        for (int64_t i = first; i < end; ++i) {                                                              \
            const bool is_taken = takes_members(CRK_##kind##_TASK) ? group_is_in(CRK_##scope, &view, i)      \
                                                                   : takes(CRK_##scope, &view, &i);          \
            unsettled += is_taken && CALL_##kind(function, &view, &argument, i);                             \
        }                                                                                                    \
        return unsettled;                                                                                    \
    }                                                                                                        \
    static unsigned block_of_##function(const crk_view *view, const crk_task_argument *argument,             \
                                        int64_t first, int64_t end)                                          \
    {                                                                                                        \
        return IS_DEAR(CRK_TASK_##name) && is_plain(view)                                                    \
                   ? range_of_##function(view, argument, true, first, end)                                   \
                   : range_of_##function(view, argument, false, first, end);                                 \
    }
CRK_TASKS(TASK_LOOP)

#define TASK_ROW(name, function, kind, condition, scope)                                                     \
    {block_of_##function, CRK_##kind##_TASK, CRK_##condition},
static const struct {
    unsigned (*run_block)(const crk_view *view, const crk_task_argument *argument, int64_t first,
                          int64_t end);
    crk_task_kind kind;
    crk_task_condition condition;
} tasks[] = {CRK_TASKS(TASK_ROW)};

static void run_items(const crk_view *view, crk_task task, int64_t count, crk_task_argument argument,
                      int threads)
{
    unsigned unsettled = 0;
    const int64_t weight = takes_members(tasks[task].kind) && !climbs(tasks[task].kind) ? CRK_GROUP : 1;
    /* Some tasks have few items, and every thread should still get some. */
    const int64_t block =
        count / threads < LONGEST_BLOCK / weight ? count / threads + 1 : LONGEST_BLOCK / weight;
#pragma omp parallel for num_threads(threads) if (count * weight > CRK_SERIAL_ITEMS) schedule(static, 1) reduction(+ : unsettled)
    for (int64_t first = 0; first < count; first += block) {
        unsettled +=
            tasks[task].run_block(view, &argument, first, first + block < count ? first + block : count);
    }
    view->reductions->unsettled += unsettled;
}

static void for_each(const crk_view *view, crk_task task, int64_t count, crk_task_argument argument,
                     int threads)
{
    for (bool goes_on = !is_skipped(tasks[task].condition, view); goes_on;
         goes_on = climbs(tasks[task].kind) && climb(&argument, &count)) {
        run_items(view, task, count, argument, threads);
    }
}

#define REDUCTION_LOOP(name, function, sums, values, scope)                                                  \
    CRK_INLINE crk_summary range_of_##function(const crk_view *shared_view, bool plain, int64_t first,       \
                                               int64_t end)                                                  \
    {                                                                                                        \
        const crk_view view = own_copy(shared_view, plain);                                                  \
        crk_summary summary = empty_summary(CRK_REDUCE_##name);                                              \
        for (int64_t i = first; i < end; ++i) {                                                              \
            if (takes(CRK_##scope, &view, &i)) {                                                             \
                crk_summary part = empty_summary(CRK_REDUCE_##name);                                         \
                function(part.value, &view, i);                                                              \
                merge_summary(CRK_REDUCE_##name, &summary, &part);                                           \
            }                                                                                                \
        }                                                                                                    \
        return summary;                                                                                      \
    }                                                                                                        \
    static crk_summary block_of_##function(const crk_view *view, int64_t first, int64_t end)                 \
    {                                                                                                        \
        return CRK_REDUCE_##name == CRK_REDUCE_RATES && is_plain(view)                                       \
                   ? range_of_##function(view, true, first, end)                                             \
                   : range_of_##function(view, false, first, end);                                           \
    }
CRK_REDUCTIONS(REDUCTION_LOOP)

#define REDUCTION_ROW(name, function, ...) block_of_##function,
static crk_summary (*const reduction_block[])(const crk_view *view, int64_t first,
                                              int64_t end) = {CRK_REDUCTIONS(REDUCTION_ROW)};

static crk_summary reduce_once(const crk_view *view, crk_reduction reduction, int threads)
{
    crk_summary *parts = view->workspace;
    const int64_t items = reduction_items(reduction, view);
    const int64_t blocks = (items + CRK_REDUCTION_BLOCK - 1) / CRK_REDUCTION_BLOCK;
#pragma omp parallel for num_threads(threads) if (blocks > 1) schedule(static, 1)
    for (int64_t block = 0; block < blocks; ++block) {
        const int64_t first = block * CRK_REDUCTION_BLOCK;
        parts[block] = reduction_block[reduction](
            view, first, first + CRK_REDUCTION_BLOCK < items ? first + CRK_REDUCTION_BLOCK : items);
    }
    crk_summary total = empty_summary(reduction);
    for (int64_t block = 0; block < blocks; ++block) {
        merge_summary(reduction, &total, &parts[block]);
    }
    return total;
}

static void reduce(const crk_view *shared_view, crk_reduction reduction, int threads)
{
    crk_view view = *shared_view;
    const int results = reduction_is_skipped(reduction, &view) ? 0 : results_of(reduction, &view);
    for (int k = 0; k < results; ++k) {
        view.gravity.chosen = k;
        *result_of(reduction, &view, k) = reduce_once(&view, reduction, threads);
    }
}

const crk_particle_loops CRK_VARIANT(crk_particle_loops) = {for_each, reduce};
