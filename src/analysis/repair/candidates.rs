//! The search for repairs that change few guards, and each guard as little as possible. Every proposal is
//! verified.

use super::edits::{Direction, Overlap, Proposal, Rewrite};
use super::fewest::Fewest;
use super::inclusion::Inclusion;
use super::rewrite::{Source, dead_in, weak_soundness};
use super::small_edits::{Literals, Slip, small_edits};
use crate::analysis::soundness::{Demand, Notion};
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::methods::side_scheduler;
use crate::model::{Formula, Net, NewGuard, Time, TransitionId};
use crate::scheduler::Context;
use crate::sets::{Engine, Set};
use crate::techniques::synthesis::{Freedom, Supervisor};

/// The work is divided into this many shares, and each stage of the search gets one or two.
const STAGES: u64 = 4;
/// How many repairs with synthesised conditions are refined, by trying small edits in place of the
/// conditions.
const MOST_REFINED: usize = 2;
/// How many small edits are looked for per guard when a repair is refined.
const EDITS_PER_GUARD: usize = 2;
const WORK_PER_GUARD: u64 = 300_000;

pub(super) struct GuardSearch<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) freedom: Freedom,
    pub(super) changeable: Vec<TransitionId>,
    /// The guards that the diagnosis points to. They are tried when the supervisor yields no candidates.
    pub(super) suspects: Vec<TransitionId>,
    /// The transitions that must not be dead.
    pub(super) needed: Vec<TransitionId>,
    /// Whether a needed transition may be removed if no guard can revive it.
    pub(super) may_give_up: bool,
    /// The transitions of `--keep`, which are never removed.
    pub(super) kept: Vec<TransitionId>,
    pub(super) work: u64,
    /// How many proposals are wanted.
    pub(super) most: usize,
}

pub(super) struct Found {
    /// The best first.
    pub(super) proposals: Vec<Proposal>,
    /// Whether some change of the changeable guards may make the net sound.
    pub(super) is_possible: Outcome,
    /// No repair changes fewer guards.
    pub(super) lower_bound: usize,
    /// The transitions that are proved to be dead in every repair.
    pub(super) hopeless: Vec<TransitionId>,
    /// Whether no stage ran out of work, so that a search with more work would find the same.
    pub(super) is_complete: bool,
}

impl GuardSearch<'_> {
    pub(super) fn run(&mut self, context: &mut Context<'_>) -> Limited<Found> {
        let budget = context.budget.clone();
        let share = self.work / STAGES;
        let mut found = Found {
            proposals: Vec::new(),
            is_possible: Outcome::Unknown,
            lower_bound: 1,
            hopeless: Vec::new(),
            is_complete: true,
        };
        let wanted = self.needed.clone();
        let mut prepared = budget.within(share, || self.supervisor(context)).expressible()?.flatten();
        let given_up = wanted.len() - self.needed.len();
        // The sets cover only values that are reachable now. Loosening can reach more, so failing here proves nothing.
        let is_narrow = self.freedom != Freedom::Tighten && context.engine.universe.assumes_reachable();
        if !is_narrow && prepared.as_ref().is_some_and(|(supervisor, _)| supervisor.has_all_markings()) {
            found.hopeless = wanted.iter().copied().filter(|id| !self.needed.contains(id)).collect();
        } else if given_up > 0 {
            // One edit may still keep the transitions that the supervisor has given up.
            let fewer = std::mem::replace(&mut self.needed, wanted);
            let engine = &mut context.engine;
            budget.within(share, || self.propose(engine, None, &[], &mut found.proposals)).expressible()?;
            if !found.proposals.is_empty() {
                found.proposals = self.ranked(engine, found.proposals)?;
                return Ok(found);
            }
            self.needed = fewer;
        }
        if is_narrow && let Some((_, outcome @ Outcome::Fails)) = &mut prepared {
            *outcome = Outcome::Unknown;
        }
        let engine = &mut context.engine;
        let mut sets = Vec::new();
        if let Some((supervisor, is_possible)) = &prepared {
            found.is_possible = *is_possible;
            if *is_possible == Outcome::Fails {
                return Ok(found);
            }
            if *is_possible == Outcome::Holds {
                let mut fewest = Fewest::new(supervisor, &self.changeable);
                found.is_complete &= budget.within(share, || fewest.search(engine, &mut sets))?.is_some();
                found.lower_bound = found.lower_bound.max(if is_narrow { 0 } else { fewest.lower_bound() });
                if sets.is_empty() {
                    sets.extend(budget.within(share, || fewest.irreducible(engine))?);
                }
            }
        }
        // The guard of a transition that is removed anyway costs nothing.
        found.lower_bound =
            if is_narrow && given_up > 0 { 0 } else { found.lower_bound.saturating_sub(given_up) };
        let supervisor = prepared.as_ref().map(|entry| &entry.0);
        let proposed = budget
            .within(2 * share, || self.propose(engine, supervisor, &sets, &mut found.proposals))
            .expressible()?;
        found.is_complete &= prepared.is_some() && proposed != Some(None);
        found.proposals = self.ranked(engine, found.proposals)?;
        Ok(found)
    }

    /// The confirmed proposals: first the smallest, then the others by how likely the author meant them.
    fn ranked(&self, engine: &Engine<'_>, mut proposals: Vec<Proposal>) -> Limited<Vec<Proposal>> {
        let staying =
            |proposal: &Proposal| proposal.transitions().iter().filter(|id| self.needed.contains(id)).count();
        proposals.sort_by_cached_key(|proposal| (staying(proposal), proposal.size()));
        if let Some((_, others)) = proposals.split_first_mut() {
            others.sort_by_cached_key(Proposal::surprise);
        }
        self.confirmed(engine, proposals)
    }

    fn supervisor(&mut self, context: &mut Context<'_>) -> Limited<(Supervisor, Outcome)> {
        let mut effort = Effort::LEAST;
        loop {
            let mut supervisor = Supervisor::new(context, self.freedom, effort)?;
            let engine = &mut context.engine;
            if self.may_give_up
                && let Some(live) = supervisor.live(engine, &self.changeable)?
            {
                self.needed.retain(|id| live[id.index()] || self.kept.contains(id));
            }
            supervisor.needed.clone_from(&self.needed);
            let outcome = supervisor.may_suffice(engine, &self.changeable)?;
            if outcome.is_known() || effort > Effort::LEAST || context.graphs.known_whole().is_some() {
                return Ok((supervisor, outcome));
            }
            effort = effort.next();
        }
    }

    /// Adds verified repairs to `proposals`. Removing a whole guard is tried last, since it keeps least of
    /// what the author meant.
    fn propose(
        &self,
        engine: &mut Engine<'_>,
        supervisor: Option<&Supervisor>,
        sets: &[Vec<TransitionId>],
        proposals: &mut Vec<Proposal>,
    ) -> Limited<()> {
        self.propose_edits(engine, supervisor, sets, proposals)?;
        if !proposals.is_empty() || self.freedom == Freedom::Tighten {
            return Ok(());
        }
        for &transition in &self.suspects {
            if engine.net.as_drawn().transition(transition).guard == Formula::TRUE {
                continue;
            }
            let rewrites = vec![Rewrite::removal(engine.net, transition)];
            if let Some(net) = self.assembled(engine, &rewrites)?
                && self.is_sound(engine, &net)?
            {
                proposals.push(Proposal { rewrites });
            }
        }
        Ok(())
    }

    fn propose_edits(
        &self,
        engine: &mut Engine<'_>,
        supervisor: Option<&Supervisor>,
        sets: &[Vec<TransitionId>],
        proposals: &mut Vec<Proposal>,
    ) -> Limited<()> {
        if sets.iter().all(|set| set.len() == 1) {
            let singles = if sets.is_empty() { self.suspects.clone() } else { sets.concat() };
            let literals = Literals::new(engine.net, [].into_iter());
            for transition in singles {
                let rewrites = self.small(engine, supervisor, &literals, (&[], transition), usize::MAX)?;
                proposals.extend(rewrites.into_iter().map(|rewrite| Proposal { rewrites: vec![rewrite] }));
            }
        }
        // A synthesised condition can rank above a small edit only if the edit does more than loosen, or
        // makes the branches of a decision overlap.
        let is_unbeaten = |proposal: &Proposal| {
            proposal.rewrites[0].overlap != Overlap::Begun
                && (self.freedom != Freedom::Both || proposal.rewrites[0].direction == Direction::Loosened)
        };

        let Some(supervisor) = supervisor else { return Ok(()) };
        if proposals.iter().any(is_unbeaten) {
            return Ok(());
        }
        let mut general = Vec::new();
        // A guard cannot depend on the marking, so the smallest sets may fail after all. Changing all
        // changeable guards is the fallback.
        for set in sets.iter().chain([&self.changeable]) {
            if set == &self.changeable && !proposals.is_empty() {
                break;
            }
            let Some(guards) = supervisor.guards(engine, set).expressible()?.flatten() else { continue };
            let mut rewrites = self.spelled(engine, &guards);
            if let Some(net) = self.assembled(engine, &rewrites)?
                && self.is_sound(engine, &net)?
            {
                for rewrite in &mut rewrites {
                    let firings = engine.sets.satisfying(&net.transition(rewrite.transition).guard)?;
                    rewrite.overlap = overlap(engine, rewrite.transition, firings)?;
                }
                general.push((proposals.len(), guards));
                proposals.push(Proposal { rewrites });
            }
        }
        general.sort_by_cached_key(|entry| proposals[entry.0].size());
        for (index, guards) in general.into_iter().take(MOST_REFINED) {
            let mut rewrites = proposals[index].rewrites.clone();
            let literals =
                Literals::new(engine.net, guards.iter().flat_map(|new| [&new.also, &new.otherwise]));
            let mut variants = Vec::new();
            for position in 0..rewrites.len() {
                let mut others = rewrites.clone();
                let transition = others.remove(position).transition;
                let find = |engine: &mut Engine<'_>| {
                    self.small(engine, Some(supervisor), &literals, (&others, transition), EDITS_PER_GUARD)
                };
                let mut small =
                    engine.budget.clone().within(WORK_PER_GUARD, || find(engine))?.into_iter().flatten();
                let Some(best) = small.next().filter(|rewrite| rewrite.size() < rewrites[position].size())
                else {
                    continue;
                };
                variants = small
                    .map(|other| {
                        let mut all = rewrites.clone();
                        all[position] = other;
                        Proposal { rewrites: all }
                    })
                    .collect();
                rewrites[position] = best;
                proposals[index] = Proposal { rewrites: rewrites.clone() };
            }
            proposals.append(&mut variants);
        }
        Ok(())
    }

    fn spelled(&self, engine: &mut Engine<'_>, guards: &[NewGuard]) -> Vec<Rewrite> {
        let rewrite = |(new, text): (&NewGuard, String)| {
            let loosens = new.otherwise != Formula::FALSE;
            Rewrite {
                transition: new.transition,
                text,
                added: Formula::all(
                    [new.also.clone()].into_iter().chain(loosens.then(|| new.otherwise.clone())),
                ),
                direction: Direction::of(loosens, new.also != Formula::TRUE),
                slip: None,
                overlap: Overlap::Unchanged,
            }
        };
        guards.iter().zip(super::rewrite::guard_texts(engine, guards)).map(rewrite).collect()
    }

    /// Up to `most` small edits of one guard that make the net sound together with the `others`.
    fn small(
        &self,
        engine: &mut Engine<'_>,
        supervisor: Option<&Supervisor>,
        literals: &Literals,
        (others, transition): (&[Rewrite], TransitionId),
        most: usize,
    ) -> Limited<Vec<Rewrite>> {
        let net = engine.net;
        let relation = |engine: &mut Engine<'_>, guard: &Formula| {
            engine
                .sets
                .satisfying(&Formula::all([guard.clone(), net.written_domains(transition)]))
                .expressible()
        };
        let Some(old) = relation(engine, &net.transition(transition).guard)? else { return Ok(Vec::new()) };
        let Some(mut edited) = self.assembled(engine, others)? else { return Ok(Vec::new()) };
        let used = supervisor.map_or(old, |supervisor| supervisor.used[transition.index()]);
        let mut tried = vec![old];
        let mut inclusion = Inclusion::new(net, &engine.budget);
        let mut found: Vec<Rewrite> = Vec::new();
        for (slip, text) in small_edits(net, literals, &net.guard_text(transition)) {
            engine.budget.spend(4 * text.len())?;
            let mut rewrite = Rewrite {
                transition,
                text,
                added: Formula::TRUE,
                direction: Direction::Changed,
                slip: Some(slip),
                overlap: Overlap::Unchanged,
            };
            let rewrites = [others, std::slice::from_ref(&rewrite)].concat();
            let guard = match net.guard_of(transition, &rewrite.text, &engine.budget) {
                Some(guard) => Some(guard),
                None => self.read(engine, &rewrites)?.map(|read| read.transition(transition).guard.clone()),
            };
            let Some(guard) = guard else { continue };
            let Some(new) = relation(engine, &guard)?.filter(|new| !tried.contains(new)) else { continue };
            tried.push(new);
            let gains = !engine.sets.includes(old, new)?
                || (engine.universe.assumes_reachable()
                    && !inclusion.is_proved(transition, &guard, &net.transition(transition).guard)?);
            rewrite.direction = Direction::of(gains, !engine.sets.includes(new, used)?);
            let is_allowed = match self.freedom {
                Freedom::Tighten => rewrite.direction == Direction::Tightened,
                Freedom::Loosen => rewrite.direction == Direction::Loosened,
                Freedom::Both => true,
            };
            edited.transitions[transition.index()].set_guard(guard);
            if is_allowed && self.is_sound(engine, &edited)? {
                rewrite.overlap = overlap(engine, transition, new)?;
                found.push(rewrite);
                if found.len() >= most && slip > Slip::Strictness {
                    break;
                }
            }
        }
        found.sort_by_key(Rewrite::size);
        found.truncate(most);
        Ok(found)
    }

    /// The net with the rewritten guards. If the guards can be parsed on their own, the edited file is not
    /// read here; [`Self::confirmed`] does that later.
    fn assembled(&self, engine: &Engine<'_>, rewrites: &[Rewrite]) -> Limited<Option<Net>> {
        let net = self.source.net;
        let guards: Option<Vec<Formula>> = rewrites
            .iter()
            .map(|rewrite| net.guard_of(rewrite.transition, &rewrite.text, &engine.budget))
            .collect();
        let Some(guards) = guards else { return self.read(engine, rewrites) };
        let mut edited = net.clone();
        for (rewrite, guard) in rewrites.iter().zip(guards) {
            edited.transitions[rewrite.transition.index()].set_guard(guard);
        }
        Ok(Some(edited))
    }

    /// The first distinct proposals whose files read as the nets that were verified.
    fn confirmed(&self, engine: &Engine<'_>, proposals: Vec<Proposal>) -> Limited<Vec<Proposal>> {
        let mut confirmed: Vec<Proposal> = Vec::new();
        let mut inclusion = Inclusion::new(engine.net, &engine.budget);
        for mut proposal in proposals {
            if confirmed.len() == self.most {
                break;
            }
            let Some(net) = self.read_as_assembled(engine, &proposal.rewrites)? else { continue };
            let mut plain = proposal.clone();
            for rewrite in &mut plain.rewrites {
                let guard = &net.as_drawn().transition(rewrite.transition).guard;
                if inclusion.is_proved(rewrite.transition, &Formula::TRUE, guard)? {
                    *rewrite = Rewrite::removal(engine.net, rewrite.transition);
                }
            }
            if !plain.is_same_as(&proposal) && self.read_as_assembled(engine, &plain.rewrites)?.is_some() {
                proposal = plain;
            }
            if !confirmed.iter().any(|earlier| earlier.is_same_as(&proposal)) {
                confirmed.push(proposal);
            }
        }
        Ok(confirmed)
    }

    fn read_as_assembled(&self, engine: &Engine<'_>, rewrites: &[Rewrite]) -> Limited<Option<Net>> {
        let Some((read, assembled)) = self.read(engine, rewrites)?.zip(self.assembled(engine, rewrites)?)
        else {
            return Ok(None);
        };
        let is_same = read.transitions.iter().zip(&assembled.transitions).all(|(a, b)| a.guard == b.guard);
        Ok(is_same.then_some(read))
    }

    fn read(&self, engine: &Engine<'_>, rewrites: &[Rewrite]) -> Limited<Option<Net>> {
        engine.budget.spend(self.source.net.source.text.len() / 4)?;
        Ok(self.source.with_rewrites(rewrites))
    }

    fn is_sound(&self, engine: &Engine<'_>, net: &Net) -> Limited<bool> {
        engine.budget.spend(20 * net.size() as usize)?;
        let Ok(mut scheduler) = side_scheduler(net, self.source.options, &engine.budget) else {
            return Ok(false);
        };
        let demand =
            if self.needed.len() == net.transitions.len() { Demand::Verdict } else { Demand::IfCheap };
        let findings = engine.budget.within(self.work / 16, || Ok(weak_soundness(&mut scheduler, demand)))?;
        engine.budget.spend(1)?;
        let is_sound = |findings: &crate::analysis::CheckResults| {
            let dead = dead_in(findings);
            let checks =
                if demand == Demand::Verdict { Notion::Classical.checks() } else { Notion::Weak.checks() };
            findings.verdict(checks) == Outcome::Holds && self.needed.iter().all(|id| !dead[id.index()])
        };
        Ok(findings.as_ref().is_some_and(is_sound))
    }
}

fn overlap(engine: &mut Engine<'_>, transition: TransitionId, new: Set) -> Limited<Overlap> {
    let old = engine.transition_move(transition).map(|step| engine.get(step).relation)?;
    Ok(match (overlaps(engine, transition, old)?, overlaps(engine, transition, new)?) {
        (true, false) => Overlap::Ended,
        (false, true) => Overlap::Begun,
        _ => Overlap::Unchanged,
    })
}

/// Whether, with these firings, two branches of the transition's decision can be open at once.
fn overlaps(engine: &mut Engine<'_>, transition: TransitionId, firings: Set) -> Limited<bool> {
    let net = engine.net;
    let changed = net.transition(transition);
    let mut taken = engine.exists(firings, &changed.writes, Time::New)?;
    let is_rival = |id: &TransitionId| {
        *id != transition
            && net.transition(*id).arcs.inputs == changed.arcs.inputs
            && !net.transition(*id).reads.is_empty()
    };
    for rival in net.transition_ids().filter(is_rival) {
        let step = engine.transition_move(rival)?;
        let enabling = engine.image(step, crate::sets::Direction::Backward, Set::FULL)?;
        if engine.sets.meets(taken, enabling)? {
            return Ok(true);
        }
        taken = engine.sets.or(taken, enabling)?;
    }
    Ok(false)
}
