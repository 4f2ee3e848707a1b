//! Conformance in the viewer: frequencies on the net, the causes of deviations, and cases to step through.

use rustc_hash::FxHashMap;

use super::cases::CaseTableBuilder;
use super::log_view::{CaseGroup, LogView};
use super::tables::table;
use super::viewer::{Headline, Viewer};
use crate::analysis::{AlignedCase, Conformance, Deviation, DeviationCause, Judgement};
use crate::base::limits::with_deep_stack;
use crate::base::text::{counted, printable};
use crate::logs::plain_label;
use crate::model::Net;
use crate::report::picture::Frequency;
use crate::report::summary::{CauseSummary, Summary};
use crate::report::text::sign;

/// Rarer causes are only listed in a table.
const MOST_SELECTABLE_CAUSES: usize = 200;
const MOST_EXAMPLES: usize = 100;
/// A longer case could fill a page by itself.
const MOST_EVENTS_OF_A_CASE: usize = 10_000;

/// Where the viewer is shown, which decides how many cases it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Medium {
    Page,
    /// It needs only examples, since it can ask for any other case.
    #[cfg(feature = "cli")]
    Workbench,
}

impl Medium {
    /// The size of the table of cases up to which they are added whole, and up to which without times and values.
    fn most_bytes(self) -> (usize, usize) {
        match self {
            Self::Page => (3 << 20, 6 << 20),
            #[cfg(feature = "cli")]
            Self::Workbench => (1 << 20, 0),
        }
    }
}

/// What the cases of a group have in common.
#[derive(Clone, Copy)]
enum Subject<'r> {
    Cause(&'r DeviationCause),
    Rule(usize),
    Other,
}

/// A group, and the indices of the cases that may become its examples.
struct Candidates<'r> {
    group: CaseGroup,
    subject: Subject<'r>,
    cases: Vec<usize>,
}

impl<'r> Candidates<'r> {
    fn new(subject: Subject<'r>, name: &str, cases: &[usize]) -> Self {
        let name = printable(name).into_owned();
        let sentence = format!("{name}, in {}", counted(cases.len(), "case"));
        let group =
            CaseGroup { name, sentence, count: cases.len(), transitions: Vec::new(), examples: Vec::new() };
        Self { group, subject, cases: cases.iter().copied().take(MOST_EXAMPLES).collect() }
    }

    fn of_deviation(deviation: Deviation<'r>, by_activity: &TransitionsByActivity) -> Self {
        let mut candidates =
            Self::new(Subject::Cause(deviation.cause()), &deviation.to_string(), deviation.cases());
        candidates.group.sentence = printable(&CauseSummary::new(deviation).sentence()).into_owned();
        candidates.group.transitions = match deviation.transition() {
            Some(transition) => vec![transition.index.index()],
            None => deviation
                .activity()
                .and_then(|activity| by_activity.get(activity))
                .cloned()
                .unwrap_or_default(),
        };
        candidates
    }
}

impl Subject<'_> {
    /// The move of `case` that shows it, where 0 is the start.
    fn decisive_move(self, case: AlignedCase<'_>) -> usize {
        match self {
            Self::Cause(cause) => {
                let occurrence = case.occurrences().iter().find(|occurrence| occurrence.cause == *cause);
                occurrence.and_then(|occurrence| occurrence.index).map_or(0, |index| index + 1)
            }
            Self::Rule(rule) => match case.judgement(rule) {
                Judgement::BrokenAt(event) => {
                    let position = case.moves().iter().position(|shown| shown.event == Some(event));
                    position.map_or(event, |index| index + 1)
                }
                Judgement::BrokenAtEnd => case.aligned_moves().len().max(case.logged().events.len()),
                _ => 0,
            },
            Self::Other => 0,
        }
    }
}

type TransitionsByActivity = FxHashMap<String, Vec<usize>>;

fn transitions_by_activity(net: &Net) -> TransitionsByActivity {
    let mut found = TransitionsByActivity::default();
    for (index, transition) in net.transitions.iter().enumerate().filter(|(_, transition)| !transition.silent)
    {
        found.entry(plain_label(&transition.name).into_owned()).or_default().push(index);
    }
    found
}

/// Says so if a page lacks cases, or their times and values.
fn omissions_remark(view: &LogView) -> Option<String> {
    let ((listed, whole), total) = (view.table.counts(), view.total);
    let others = match (listed - whole, total - listed) {
        (0, 0) => return None,
        (_, 0) => "the others without".to_owned(),
        (0, missing) => format!("and lacks the other {missing}"),
        (plain, missing) => format!("{plain} without, and lacks the other {missing}"),
    };
    Some(format!(
        "This page holds {whole} of the {total} cases with their times and values, {others}. \
         The counts are of all cases, and `dpn-verify serve` shows each in full"
    ))
}

impl Conformance<'_> {
    fn frequencies(&self, by_activity: &TransitionsByActivity) -> Vec<Frequency> {
        let net = self.net().as_drawn();
        let mut frequencies = vec![Frequency::default(); net.transitions.len()];
        for case in self.cases() {
            let mut events = case.logged().events.iter();
            for aligned in case.aligned_moves() {
                let event = if aligned.has_event { events.next() } else { None };
                match (&aligned.step, event) {
                    (Some((id, _)), None) if !net.transition(*id).silent => {
                        frequencies[id.index()].skipped += 1
                    }
                    (Some((id, _)), _) => frequencies[id.index()].fired += 1,
                    (None, event) => {
                        let namesakes = event.and_then(|event| by_activity.get(&*event.activity));
                        for &index in namesakes.into_iter().flatten() {
                            frequencies[index].left_out += 1;
                        }
                    }
                }
            }
            for occurrence in case.occurrences() {
                if let DeviationCause::GuardFalse { transition, .. }
                | DeviationCause::OutsideDomain { transition: Some(transition), .. } = occurrence.cause
                {
                    frequencies[transition.index()].wrong_values += 1;
                }
            }
        }
        frequencies
    }

    fn indices_of(&self, is_wanted: impl Fn(AlignedCase<'_>) -> bool) -> Vec<usize> {
        self.cases().enumerate().filter(|&(_, case)| is_wanted(case)).map(|(index, _)| index).collect()
    }

    /// The causes and the broken rules, the most frequent first, and then the other cases.
    fn candidates(&self, by_activity: &TransitionsByActivity) -> Vec<Candidates<'_>> {
        let deviations = self.deviations().into_iter().take(MOST_SELECTABLE_CAUSES);
        let mut all: Vec<_> =
            deviations.map(|deviation| Candidates::of_deviation(deviation, by_activity)).collect();
        for (index, rule) in self.rules().enumerate() {
            for (word, cases) in [("broken", rule.violating()), ("undecided", rule.undecided())] {
                let name = format!("Rule `{}` is {word}", rule.name().unwrap_or(rule.formula()));
                all.push(Candidates::new(Subject::Rule(index), &name, cases));
            }
        }
        all.sort_by_key(|candidates| std::cmp::Reverse(candidates.group.count));
        for (name, cost) in
            [("No cheapest alignment was found", None), ("No deviation from the net", Some(0))]
        {
            all.push(Candidates::new(Subject::Other, name, &self.indices_of(|case| case.cost() == cost)));
        }
        all.retain(|candidates| candidates.group.count > 0);
        all
    }

    /// Cases are added while there is room: examples of each group in turn, then all that go wrong, then the rest.
    fn log_view(&self, medium: Medium, by_activity: &TransitionsByActivity) -> LogView {
        let candidates = self.candidates(by_activity);
        let examples = (0..MOST_EXAMPLES)
            .flat_map(|turn| candidates.iter().filter_map(move |group| group.cases.get(turn).copied()));
        let faulty = self.indices_of(|case| case.cost() != Some(0) || !case.unkept_rules().is_empty());
        let (mut builder, (most_whole, most)) = (CaseTableBuilder::new(self), medium.most_bytes());
        for index in examples.chain(faulty).chain(0..self.cases().len()) {
            if self.case(index).is_some_and(|case| case.logged().events.len() > MOST_EVENTS_OF_A_CASE) {
                continue;
            }
            match builder.bytes() {
                bytes if bytes < most_whole => builder.add_whole(index),
                bytes if bytes < most => _ = builder.add_alignment(index),
                _ => break,
            }
        }
        let with_examples = |Candidates { group, subject, cases }: Candidates<'_>| {
            let example = |index| Some((builder.position(index)?, subject.decisive_move(self.case(index)?)));
            CaseGroup { examples: cases.into_iter().filter_map(example).collect(), ..group }
        };
        let groups = candidates.into_iter().map(with_examples).collect();
        LogView { groups, table: builder.finish(), total: self.cases().len() }
    }

    fn tables(&self) -> String {
        let rarer = self.deviations().into_iter().skip(MOST_SELECTABLE_CAUSES).map(|deviation| {
            let example = deviation.cases().first().and_then(|&index| self.case(index));
            (CauseSummary::new(deviation).sentence(), example.map_or("", |case| case.id()).to_owned())
        });
        let rules = self.rules().map(|rule| {
            let name = rule.name().map(|name| format!("{name}: ")).unwrap_or_default();
            let counts = format!(
                "broken in {}, undecided in {}",
                counted(rule.violating().len(), "case"),
                rule.undecided().len()
            );
            (format!("{} {name}{}", sign(rule.outcome()), rule.formula()), counts)
        });
        table("Rules", ["Rule", "Cases"], rules.collect())
            + &table("Rarer causes", ["Cause", "First case"], rarer.collect())
    }

    pub(crate) fn viewer(&self, medium: Medium) -> Viewer<'_> {
        let net = self.net().as_drawn();
        let by_activity = transitions_by_activity(net);
        let log = self.log_view(medium, &by_activity);
        let omissions = if medium == Medium::Page { omissions_remark(&log) } else { None };
        let summary = Summary::new(self);
        Viewer {
            headline: Some(Headline {
                question: summary.counts_sentence() + &summary.conditions(),
                outcome: self.outcome(),
                word: summary.verdict_word(),
            }),
            remarks: self.reason().map(str::to_owned).into_iter().chain(omissions).collect(),
            frequencies: self.frequencies(&by_activity),
            log: Some(log),
            tables: self.tables(),
            notes: self.notes().iter().collect(),
            timeout: self.timeout,
            ..Viewer::of_net(net)
        }
    }

    /// A page that needs no network, with frequencies and deviations on the net, and cases to step through.
    ///
    /// It holds about 6 MB of cases at most, and says what it leaves out.
    pub fn to_html(&self) -> String {
        with_deep_stack(|| self.viewer(Medium::Page).page())
    }
}
