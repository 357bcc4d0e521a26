//! Axioms from the instances of rules, and their layers.

use rplan_base::{IdVec, Jagged, Map};
use rplan_sas::{Axioms, Fact, Var};

use super::conditions::{Conditions, Conjunctions};
use super::{Context, Setback, check_size};
use crate::components::components;
use crate::normalise::{Kind, Literal};

/// The axioms, sorted by their conditions, without those that another one makes redundant.
pub(super) fn encode(context: Context) -> Result<Axioms, Setback> {
    let (bodies, heads) = instantiate(context)?;
    let mut rules: Vec<(&[Fact], Fact)> = bodies.iter().zip(heads).collect();
    rules.retain(|(body, head)| !body.contains(head));
    rules.sort_unstable_by_key(|&(body, head)| (head, body.len(), body));
    let mut kept = Vec::new();
    // The bodies kept for the current head, by their first fact.
    let mut shorter: Map<Option<Fact>, Vec<&[Fact]>> = Map::default();
    for rules in rules.chunk_by(|a, b| a.1 == b.1) {
        let first = kept.len();
        for equally_long in rules.chunk_by(|a, b| a.0.len() == b.0.len()) {
            let start = kept.len();
            for repeats in equally_long.chunk_by(|a, b| a.0 == b.0) {
                context.budget.check()?;
                let (body, _) = repeats[0];
                let firsts = body.iter().copied().map(Some).chain([None]);
                let mut rivals = firsts.filter_map(|first| shorter.get(&first)).flatten();
                if !rivals.any(|rival| rival.iter().all(|fact| body.binary_search(fact).is_ok())) {
                    kept.push(repeats[0]);
                }
            }
            if equally_long[0].0.len() < rules[rules.len() - 1].0.len() {
                for &(body, _) in &kept[start..] {
                    shorter.entry(body.first().copied()).or_default().push(body);
                }
            }
        }
        kept[first..].iter().for_each(|(body, _)| _ = shorter.remove(&body.first().copied()));
    }
    kept.sort_unstable();
    let mut axioms = Axioms::default();
    for (body, head) in kept {
        axioms.conditions.push(body.iter().copied());
        axioms.effects.push(head);
    }
    Ok(axioms)
}

fn instantiate(context: Context) -> Result<(Conjunctions, Vec<Fact>), Setback> {
    let Context { task, grounding, variables, budget, .. } = context;
    let mut conditions = Conditions::new(context);
    let (mut bodies, mut heads) = (Conjunctions::default(), Vec::new());
    for (rule, instances) in task.rules.iter().zip(&grounding.rules) {
        let head = Literal::over_parameters(rule.head, rule.definition.arity);
        let mut binding = vec![0; rule.definition.types.len()];
        for row in 0..instances.len() {
            budget.check()?;
            let literals = instances.bind(row, &mut binding);
            if let Some(atom) = grounding.atoms.find(&head, &binding) {
                conditions.encode(literals, &binding, &mut bodies)?;
                heads.resize(bodies.ranges.len(), variables.fact(atom));
                check_size(bodies.facts.len() + heads.len())?;
            }
        }
    }
    Ok((bodies, heads))
}

/// The derived variables with each after those that it depends on, and their lowest layers.
pub(super) fn stratify(context: Context, axioms: &Axioms) -> (Vec<Var>, IdVec<Var, Option<u32>>) {
    let Context { task, grounding, variables, .. } = context;
    let is_derived = |var: Var| {
        task.predicates[grounding.atoms.predicate(variables.atoms(var)[0])].kind == Kind::Derived
    };
    let mut layers: IdVec<Var, _> =
        variables.ids().map(|var| is_derived(var).then_some(0)).collect();
    if axioms.effects.is_empty() {
        return (variables.ids().filter(|&var| is_derived(var)).collect(), layers);
    }
    let uses = axioms.conditions.rows().zip(axioms.effects.iter()).flat_map(|(body, &head)| {
        let derived = body.iter().filter(|&&fact| is_derived(variables.var(fact)));
        derived.map(move |&fact| (variables.var(head), fact))
    });
    let used_facts = Jagged::grouped(variables.len(), uses.clone());
    let edges = uses.map(|(head, fact)| (head, variables.var(fact)));
    let mut derived = Vec::new();
    for component in components(&Jagged::grouped(variables.len(), edges)).rows() {
        if is_derived(component[0]) {
            let needs = component.iter().flat_map(|&var| &used_facts[var]).map(|&fact| {
                let var = variables.var(fact);
                layers[var].unwrap_or(0) + u32::from(fact == variables.none(var))
            });
            let layer = needs.max().unwrap_or(0);
            component.iter().for_each(|&var| layers[var] = Some(layer));
            derived.extend(component);
        }
    }
    (derived, layers)
}
