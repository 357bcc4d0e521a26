//! Stage 6: the order of the variables.
//!
//! The strongly connected components of the causal graph come in topological order. Within one,
//! the next variable is always the one on which the variables still unplaced have the least
//! influence (Helmert, "The Fast Downward planning system", 2006). Goal variables are held back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rplan_base::{Budget, IdVec, Stop};
use rplan_sas::Var;

use crate::causal_graph::CausalGraph;
use crate::components::{components, owners};

/// What each edge into a goal variable adds for good. Its own weight counts twice, too. With
/// these figures the order is Fast Downward's, on which users' experience of heuristics rests.
const GOAL_SURCHARGE: u64 = 100_000;

pub(crate) fn order(graph: &CausalGraph, goal: &[Var], budget: &Budget) -> Result<Vec<Var>, Stop> {
    let components = components(&graph.successors);
    let owners = owners(&components);
    let mut is_goal: IdVec<Var, bool> = vec![false; graph.len()].into();
    goal.iter().for_each(|&var| is_goal[var] = true);
    let inner_edges = |source: Var| {
        let (owners, is_goal) = (&owners, &is_goal);
        let inner = graph.edges(source).filter(move |edge| owners[edge.0] == owners[source]);
        inner.map(|(target, weight)| (target, if is_goal[target] { 2 * weight } else { weight }))
    };
    // The weight of the edges into each variable, until it is placed.
    let mut influence: IdVec<Var, Option<u64>> = vec![Some(0); graph.len()].into();
    for (target, weight) in owners.ids().flat_map(inner_edges) {
        let surcharge = if is_goal[target] { GOAL_SURCHARGE } else { 0 };
        influence[target] = influence[target].map(|sum| sum + weight + surcharge);
    }
    let mut order = Vec::with_capacity(graph.len());
    // Among equals, the one that has had its influence for the longest comes first.
    let (mut queue, mut clock) = (BinaryHeap::new(), 0u64..);
    for component in components.rows().rev() {
        queue.clear();
        queue.extend(component.iter().map(|&var| Reverse((influence[var], clock.next(), var))));
        let end = order.len() + component.len();
        while order.len() < end
            && let Some(Reverse((_, _, var))) = queue.pop()
        {
            budget.check()?;
            if queue.len() > 4 * component.len() {
                queue.retain(|&Reverse((listed, _, var))| listed == influence[var]);
            }
            if influence[var].take().is_none() {
                continue;
            }
            order.push(var);
            for (target, weight) in inner_edges(var) {
                if let Some(sum) = &mut influence[target] {
                    *sum -= weight;
                    queue.push(Reverse((Some(*sum), clock.next(), target)));
                }
            }
        }
    }
    Ok(order)
}
