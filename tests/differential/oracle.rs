//! The naive checker: it lists every configuration, and reads the definitions literally.

use std::collections::{BTreeSet, HashMap};

use crate::model::{END, Model, START};

const MAX_CONFIGURATIONS: usize = 2500;

#[derive(Clone, Debug, PartialEq)]
pub struct Configuration {
    pub tokens: Vec<u8>,
    pub values: Vec<f64>,
}

pub struct Space {
    pub configurations: Vec<Configuration>,
    /// The first so many configurations are initial.
    pub initial: usize,
    /// Source, transition and target.
    pub edges: Vec<(usize, usize, usize)>,
}

/// `values` with every choice for these variables.
pub fn choices(model: &Model, values: &[f64], variables: &[usize]) -> Vec<Vec<f64>> {
    variables.iter().fold(vec![values.to_vec()], |all, &variable| {
        let with =
            |values: &Vec<f64>, value: f64| [&values[..variable], &[value], &values[variable + 1..]].concat();
        all.iter()
            .flat_map(|values| {
                model.sorts[variable].values().into_iter().map(move |value| with(values, value))
            })
            .collect()
    })
}

impl Configuration {
    pub fn is_final(&self) -> bool {
        self.tokens.iter().enumerate().all(|(place, &tokens)| tokens == u8::from(place == END))
    }

    pub fn overshoots(&self) -> bool {
        self.tokens[END] > 0 && !self.is_final()
    }

    pub fn tokens_after(&self, model: &Model, transition: usize) -> Option<Vec<u8>> {
        let (own, mut tokens) = (&model.transitions[transition], self.tokens.clone());
        for &place in &own.inputs {
            tokens[place] = tokens[place].checked_sub(1)?;
        }
        own.reset.into_iter().for_each(|place| tokens[place] = 0);
        own.outputs.iter().for_each(|&place| tokens[place] += 1);
        if model.capacities.iter().any(|&(place, most)| tokens[place] > most) {
            return None;
        }
        own.inhibitor.is_none_or(|place| self.tokens[place] == 0).then_some(tokens)
    }
}

impl Space {
    /// `None` if there are too many configurations.
    pub fn of(model: &Model) -> Option<Self> {
        let inputs: Vec<usize> = (0..model.sorts.len())
            .filter(|variable| model.transitions.iter().all(|own| !own.writes.contains(variable)))
            .collect();
        let tokens: Vec<u8> = (0..model.places).map(|place| u8::from(place == START)).collect();
        let configurations: Vec<_> = choices(model, &vec![0.0; model.sorts.len()], &inputs)
            .into_iter()
            .map(|values| Configuration { tokens: tokens.clone(), values })
            .collect();
        let key = |own: &Configuration| {
            (own.tokens.clone(), own.values.iter().map(|value| (value * 2.0) as i64).collect::<Vec<_>>())
        };
        let mut index: HashMap<_, usize> = configurations.iter().map(key).zip(0..).collect();
        let (mut space, mut source) =
            (Self { initial: configurations.len(), configurations, edges: Vec::new() }, 0);
        while let Some(current) = space.configurations.get(source).cloned() {
            if space.configurations.len() > MAX_CONFIGURATIONS
                || current.tokens.iter().any(|&tokens| tokens > 60)
                || space.edges.len() > 60_000
            {
                return None;
            }
            for (transition, own) in model.transitions.iter().enumerate() {
                let Some(tokens) = current.tokens_after(model, transition) else { continue };
                for values in choices(model, &current.values, &own.writes)
                    .into_iter()
                    .filter(|values| own.guard.holds(&current.values, values))
                {
                    let next = Configuration { tokens: tokens.clone(), values };
                    let target = *index.entry(key(&next)).or_insert(space.configurations.len());
                    space.configurations.extend((target == space.configurations.len()).then_some(next));
                    space.edges.push((source, transition, target));
                }
            }
            source += 1;
        }
        Some(space)
    }

    /// The transitions that fire in a configuration, each with its target.
    pub fn leaving(&self, source: usize) -> impl Iterator<Item = (usize, usize)> {
        let first = self.edges.partition_point(|edge| edge.0 < source);
        self.edges[first..].iter().take_while(move |edge| edge.0 == source).map(|edge| (edge.1, edge.2))
    }

    pub fn entering(&self) -> Vec<Vec<(usize, usize)>> {
        let mut entering = vec![Vec::new(); self.configurations.len()];
        self.edges
            .iter()
            .for_each(|&(source, transition, target)| entering[target].push((source, transition)));
        entering
    }

    pub fn leading_to(&self, goal: impl Fn(&Configuration) -> bool) -> Vec<bool> {
        let (entering, mut found) = (self.entering(), vec![false; self.configurations.len()]);
        let mut open: Vec<usize> =
            (0..found.len()).filter(|&index| goal(&self.configurations[index])).collect();
        while let Some(index) = open.pop() {
            if !std::mem::replace(&mut found[index], true) {
                open.extend(entering[index].iter().map(|edge| edge.0));
            }
        }
        found
    }

    /// The ids of the transitions that never fire into one of these configurations.
    pub fn never_into(&self, model: &Model, targets: &[bool]) -> Vec<String> {
        let fired: BTreeSet<usize> =
            self.edges.iter().filter(|edge| targets[edge.2]).map(|edge| edge.1).collect();
        (0..model.transitions.len())
            .filter(|index| !fired.contains(index))
            .map(|index| format!("t{index}"))
            .collect()
    }

    /// The fewest steps to one of these configurations.
    pub fn distance(&self, goal: &[bool]) -> Option<usize> {
        let mut depth: Vec<usize> =
            (0..goal.len()).map(|index| if index < self.initial { 0 } else { usize::MAX }).collect();
        self.edges
            .iter()
            .for_each(|&(source, _, target)| depth[target] = depth[target].min(depth[source] + 1));
        (0..goal.len()).filter(|&index| goal[index]).map(|index| depth[index]).min()
    }
}
