// Runs exported cores on the tasks and states in standard input, which harness.rs writes.

#include <iostream>
#include <set>

namespace driver {

using Numbers = std::vector<int>;

struct Action {
    Numbers pre, effects;
    std::vector<Numbers> conditions;
    int cost;
};

struct Sample {
    int parent, op;
    Numbers values;
};

struct Case {
    Numbers sizes, layers, defaults, goals;
    std::vector<Action> operators, axioms;
    std::set<std::pair<int, int>> mutexes;
    std::vector<Sample> samples;
};

static int number() {
    int value = 0;
    std::cin >> value;
    return value;
}

template<class Read> auto list(Read read) {
    std::vector<decltype(read())> items(number());
    for (auto &item : items) item = read();
    return items;
}

static Numbers numbers() { return list(number); }
static Action action() { return {numbers(), numbers(), list(numbers), number()}; }
static Sample sample() { return {number(), number(), numbers()}; }

static Case read_case() {
    Case input{numbers(), numbers(), numbers(), numbers(), list(action), list(action), {}, {}};
    for (const Numbers &pair : list(numbers)) input.mutexes.insert({pair[0], pair[1]});
    input.samples = list(sample);
    return input;
}

// Fills whichever members the export's Task has.
template<class Task> struct CaseTask : Task {
    using Fact = decltype(Task::facts.nth(0));
    using Var = decltype(Task::vars.nth(0));
    const Case &input;

    auto facts_from(const Numbers &numbers) {
        std::remove_reference_t<decltype(this->lists[0])> list;
        for (int number : numbers) list.push(Fact(number));
        return this->keep(list);
    }

    explicit CaseTask(const Case &input) : input(input) {
        Task &t = *this;
        t.vars.count = input.sizes.size();
        t.ops.count = input.operators.size();
        t.axioms.count = input.axioms.size();
        for (std::uint32_t var = 0; var < t.vars.count; ++var) {
            t.facts_of.push({t.facts.count, std::uint32_t(input.sizes[var])});
            for (int value = 0; value < input.sizes[var]; ++value, ++t.facts.count) {
                if constexpr (requires { t.var; }) t.var.push(Var(var));
                if constexpr (requires { t.value; }) t.value.push(value);
            }
            if constexpr (requires { t.layer; }) t.layer.push(input.layers[var]);
            if constexpr (requires { t.default_fact; }) t.default_fact.push(Fact(input.defaults[var]));
        }
        if constexpr (requires { t.goals; }) t.goals = facts_from(input.goals);
        for ([[maybe_unused]] const Action &op : input.operators) {
            if constexpr (requires { t.pre; }) t.pre.push(facts_from(op.pre));
            if constexpr (requires { t.effects; }) t.effects.push(facts_from(op.effects));
            if constexpr (requires { t.cost; }) t.cost.push(op.cost);
            if constexpr (requires { t.conditions; }) {
                t.conditions.push({});
                for (auto &list : op.conditions) t.conditions.end()[-1].push(facts_from(list));
            }
        }
        for ([[maybe_unused]] const Action &axiom : input.axioms) {
            if constexpr (requires { t.axiom_pre; }) t.axiom_pre.push(facts_from(axiom.pre));
            if constexpr (requires { t.axiom_effect; }) t.axiom_effect.push(Fact(axiom.effects[0]));
        }
    }

    bool is_mutex(Fact a, Fact b) const { return input.mutexes.count({int(a), int(b)}); }
};

// Prints a line for each state, with its value and its preferred operators, up to the first fault.
template<class Task, class Runner, class Evaluation, class Fault> void run(const Case &input) {
    using Op = decltype(Task::ops.nth(0));
    CaseTask<Task> task(input);
    Runner runner(task);
    Evaluation *results = new Evaluation[input.samples.size()], *result = results;
    try {
        runner.set_up();
        for (const Sample &sample : input.samples) {
            if constexpr (requires { result->data; }) {
                Evaluation *parent = sample.parent < 0 ? nullptr : results + sample.parent;
                *result = runner.evaluate(sample.values, parent, Op(sample.op));
            } else {
                *result = runner.evaluate(sample.values);
            }
            std::cout << result->h;
            if constexpr (requires { result->preferred_count; }) {
                runner.for_each_preferred(*result, [](Op op) { std::cout << ' ' << int(op); });
            }
            std::cout << '\n';
            ++result;
        }
    } catch (const Fault &fault) {
        std::cout << "fault " << fault.kind << ' ' << runner.describe(fault) << '\n';
    }
    delete[] results;
    std::cout << "end\n";
}

static const std::vector<Case> cases = list(read_case);

}  // namespace driver

#define RUN(space) \
    for (const driver::Case &input : driver::cases) \
        driver::run<space::Task, space::Runner, space::Evaluation, space::Fault>(input);
