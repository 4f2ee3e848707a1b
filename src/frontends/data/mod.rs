//! The data perspective that all front ends share: variables, guards and writes.

mod declarations;
mod inscription;
mod logged;
mod scope;
mod spelling;
pub(super) mod starts;

pub(super) use self::declarations::{Declaration, DeclaredStart, StringDomain};
use self::declarations::{declare, undeclared};
pub(super) use self::inscription::Inscription;
use self::inscription::{target, unknown_variable};
use self::scope::GuardScope;
use self::spelling::{decision_rules, spelling, string_spellings_warning, unprimed_write_warning};
use super::guards::{Mention, Piece};
use super::{ReadOptions, Strings};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::{
    CountingReals, Formula, Net, PartialCondition, Spelling, Start, Time, Transition, VariableId, null,
};
use crate::syntax::parse_guard;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Conventions {
    /// Every variable is declared, and only a prime marks a new value.
    Strict,
    /// The guards show how their exporter marks new values, and imply the variables if the file declares none.
    Detected,
}

pub(super) struct Data<'a> {
    pub(super) file: &'a str,
    pub(super) conventions: Conventions,
    pub(super) declarations: Vec<Declaration>,
    /// The error for the first declaration whose type has an unknown name.
    pub(super) unknown_type: Option<Error>,
    /// One per transition of the net.
    pub(super) inscriptions: Vec<Inscription<'a>>,
}

impl Data<'_> {
    /// Fills in the variables of `net`, and the guards, reads and writes of its transitions.
    pub(super) fn install(
        mut self,
        net: &mut Net,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<(), Error> {
        let inscriptions = std::mem::take(&mut self.inscriptions);
        let in_guard = |net: &Net, index: usize, piece: &Piece<'_>, error: Error| {
            piece.locate(
                error.context(&format!("in the guard of `{}`", net.transitions[index].name)),
                self.file,
            )
        };
        let infers_variables = self.conventions == Conventions::Detected && self.declarations.is_empty();
        let rules = infers_variables.then(|| decision_rules(&inscriptions, net)).flatten();
        let has_rules = rules.is_some();
        let mut trees = rules.unwrap_or_default();
        for (index, Inscription { pieces, .. }) in inscriptions.iter().enumerate().skip(trees.len()) {
            budget.spend(pieces.iter().map(|piece| piece.text().len()).sum())?;
            let parsed = pieces.iter().map(|piece| match parse_guard(piece.text()) {
                Err(_) if options.skips_faulty_guards => parse_guard("true"),
                parsed => parsed.map_err(|error| in_guard(net, index, piece, error)),
            });
            trees.push(parsed.collect::<Result<Vec<_>, _>>()?);
        }
        if infers_variables {
            self.declarations = undeclared(&inscriptions, &trees);
        }
        let index = declare(net, &self.declarations, self.unknown_type.take(), &inscriptions, &trees)?;
        net.source.spelling = if has_rules {
            Spelling::DecisionRules
        } else if self.conventions == Conventions::Strict {
            Spelling::Primes
        } else {
            spelling(&index, &inscriptions, &trees, options)
        };
        net.notes.extend(string_spellings_warning(&trees));
        let (mut assumed_whole, mut unprimed_news) = (Vec::new(), Vec::new());
        for (position, (inscription, trees)) in inscriptions.iter().zip(&trees).enumerate() {
            budget.spend(inscription.pieces.iter().map(|piece| piece.text().len()).sum())?;
            let mut writes = Vec::new();
            for Mention { name, span } in
                inscription.writes.iter().chain(inscription.pieces.iter().filter_map(target))
            {
                writes.push(index.get(name).ok_or_else(|| unknown_variable(&index, name, span.clone()))?);
            }
            net.transitions[position].origin.listed_writes.clone_from(&writes);
            let unprimed_new =
                if net.source.spelling == Spelling::UnprimedWrites { writes.clone() } else { Vec::new() };
            let mut conjuncts = Vec::new();
            for (piece, tree) in inscription.pieces.iter().zip(trees) {
                let mut scope = GuardScope::new(&index, &mut net.variables, &unprimed_new);
                let lowered = scope.lower(piece, tree, &mut writes, budget);
                for (multiples, refusal) in scope.assumed_whole {
                    assumed_whole.push((multiples, position, piece, refusal));
                }
                if lowered.is_ok() || !options.skips_faulty_guards {
                    conjuncts.push(lowered.map_err(|error| in_guard(net, position, piece, error))?);
                }
            }
            unprimed_news.push(unprimed_new);
            writes.sort_unstable();
            writes.dedup();
            let transition = &mut net.transitions[position];
            set_conjuncts(transition, conjuncts);
            transition.writes = writes;
        }
        if options.unprimed_writes.is_none() && !self.has_new_values(net, &inscriptions) {
            net.notes.extend(unprimed_write_warning(net));
        }
        logged::bind(net, &index, &options.bindings)?;
        if let Some(log) = &options.observed_writers {
            logged::add_writers(net, log, budget)?;
        }
        starts::choose(net, &self.declarations, &index, options)?;
        if net.source.blocks_unset_reads {
            // Which variables start unset follows from the writes of all guards, so each is lowered again.
            for (position, (inscription, trees)) in inscriptions.iter().zip(&trees).enumerate() {
                let mut scope = GuardScope::new(&index, &mut net.variables, &unprimed_news[position]);
                scope.blocks_unset_reads = true;
                let pieces = inscription.pieces.iter().zip(trees);
                let conjuncts = pieces.map(|(piece, tree)| scope.lower(piece, tree, &mut Vec::new(), budget));
                set_conjuncts(&mut net.transitions[position], conjuncts.collect::<Result<_, _>>()?);
            }
            // A repair may read a variable that no guard reads yet.
            for id in (0..net.declared().len()).map(VariableId::new) {
                if matches!(net.variable(id).start, Start::Default(_)) {
                    null::track(&mut net.variables, id);
                }
            }
        }
        if options.strings == Strings::Mentioned {
            starts::narrow_strings(net, &self.declarations);
        }
        net.complete_null_flags();
        if assumed_whole.is_empty() || options.skips_faulty_guards {
            return Ok(());
        }
        let counters = CountingReals::of(net);
        match assumed_whole.into_iter().find(|(multiples, ..)| !counters.are_whole(multiples)) {
            Some((_, position, piece, refusal)) => Err(in_guard(net, position, piece, refusal)),
            None => Ok(()),
        }
    }

    fn has_new_values(&self, net: &Net, inscriptions: &[Inscription<'_>]) -> bool {
        let assigns = inscriptions
            .iter()
            .flat_map(|inscription| &inscription.pieces)
            .any(|piece| target(piece).is_some());
        let primed =
            || net.transitions.iter().any(|transition| !transition.guard.variables(Time::New).is_empty());
        let has_one_spelling = self.conventions == Conventions::Strict || net.states().is_some();
        assigns || has_one_spelling || net.source.spelling == Spelling::Suffixes || primed()
    }
}

fn set_conjuncts(transition: &mut Transition, conjuncts: Vec<PartialCondition>) {
    transition.origin.may_be_undefined = conjuncts.iter().any(|conjunct| conjunct.defined != Formula::TRUE);
    transition.set_guard(Formula::all(conjuncts.into_iter().map(PartialCondition::into_guard)));
}
