//! Every public item of release 9d5ed8f that the first release lacked, with the type that it had.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use dpn_verify::*;

macro_rules! assert_names {
    ($kind:ident: $($variant:ident $name:literal,)*) => {
        $(assert_eq!($kind::$variant.as_str(), $name);)*
    };
}

/// Compiles only if each expression has exactly this type.
macro_rules! assert_types {
    ($($expression:expr => $kind:ty;)*) => {
        $(let value = $expression; let _: &$kind = &value;)*
    };
}

macro_rules! assert_traits {
    ($([$($bound:tt)*] $($kind:ty),*;)*) => {$({
        fn implements<T: $($bound)*>() {}
        $(implements::<$kind>();)*
    })*};
}

#[test]
fn variants_keep_their_names() {
    assert_names! { NoteCode:
        InferredInitialMarking "inferred-initial-marking", InferredFinalMarking "inferred-final-marking",
        InferredType "inferred-type", InputVariable "input-variable", ReadBeforeWrite "read-before-write",
        Subprocess "subprocess", StringNotNarrowed "string-not-narrowed",
        MapOnReachable "map-on-reachable", MapPartial "map-partial", MapSummarised "map-summarised",
        NoGuards "no-guards", ColumnName "column-name", PromLosesFinalMarking "prom-loses-final-marking",
        NoFinalMarking "no-final-marking", GuessedEncoding "guessed-encoding",
        IsolatedNode "isolated-node", GuardNeverTrue "guard-never-true", RepeatedArc "repeated-arc",
        PrioritiesIgnored "priorities-ignored", TimingIgnored "timing-ignored",
        UnprimedWrite "unprimed-write", InitialOutOfBounds "initial-out-of-bounds",
        UnknownField "unknown-field", LossyConversion "lossy-conversion", PromDiffers "prom-differs",
        StringSpellings "string-spellings", StuckIgnored "stuck-ignored",
        VacuousPremise "vacuous-premise", OneHot "one-hot", LogMismatch "log-mismatch",
        LogDates "log-dates", LogNumbers "log-numbers", LogOrder "log-order",
        LogLifecycle "log-lifecycle", LogIncomplete "log-incomplete", ActivityRemoved "activity-removed",
        UnknownString "unknown-string", PromRefusesInput "prom-refuses-input",
    }
    assert_names! { Method:
        Implications "implications", Listing "listing", StubbornSets "stubborn-sets",
        GuardedListing "guarded-listing", Coverability "coverability", Walks "walks",
        StateEquation "state-equation", LocalInvariants "local-invariants", Progress "progress",
        Saturation "saturation", Lemmas "lemmas", Reduction "reduction", Induction "induction",
        Samples "samples",
    }
    assert_names! { DeadCause: Tokens "tokens", Guard "guard", Undetermined "undetermined", }
    assert_names! { Notion:
        Classical "classical", Weak "weak", Relaxed "relaxed", RelaxedLazy "relaxed-lazy", Easy "easy",
    }
    assert_names! { Check:
        NoDeadlock "no_deadlock", ProperCompletion "proper_completion",
        NoDeadTransitions "no_dead_transitions", TransitionsCanFinish "transitions_can_finish",
        TransitionsCanMarkEnd "transitions_can_mark_end", EndMarkedOnce "end_marked_once",
        FinalReachable "final_reachable",
    }
    assert_names! { Verdict: Sound "sound", Unsound "unsound", Unknown "unknown", }
    assert_names! { Strategy: Tighten "tighten", Loosen "loosen", Best "best", }
    assert_names! { Direction: Loosened "loosened", Tightened "tightened", Changed "changed", }
    assert_names! { RepairOutcome:
        Unchanged "unchanged", Repaired "repaired", Impossible "impossible", Unknown "unknown",
    }
    assert_names! { CaseClass:
        Finished "finished", Open "open", Stuck "stuck", Deviating "deviating", Undecided "undecided",
    }
    assert_names! { Template:
        NoDeadlock "no-deadlock", WeakSoundness "weak-soundness", DeadTransitions "dead-transitions",
    }
    assert_names! { Outcome: Holds "holds", Fails "fails", Unknown "unknown", }
    assert_names! { Severity: Note "note", Warning "warning", }
    assert_names! { DeadEnd:
        Deadlock "deadlock", LeadsToDeadlock "leads-to-deadlock", Livelock "livelock",
        Undetermined "undetermined",
    }
    assert_names! { Sort:
        Integer "integer", Real "real", Date "date", Boolean "boolean", String "string",
    }
    assert!(Method::ALL.iter().all(|method| method.as_str().parse() == Ok(*method)));
}

#[test]
fn a_program_for_the_release_builds_replays_and_repairs_a_net() -> Result<(), Error> {
    let amount = NewVariable::new("amount", Sort::Integer).min(0_i64).max(9_u64);
    let order = NewTransition::new("order").name("Order").guard("amount' > 0").writes("amount");
    let builder: NetBuilder = NetBuilder::new("orders")
        .place(NewPlace::new("start").name("Start").tokens(1_u64).capacity(1_u64))
        .places(["placed", "end"])
        .variable(amount.initial(Value::Number(Number::from(0_i64))))
        .variable(NewVariable::new("urgent", Sort::Boolean).any_initial())
        .transition(order.from("start").to("placed"))
        .transition(
            NewTransition::new("ship")
                .silent()
                .guard("amount < 9")
                .arc("placed", ArcKind::Input(1))
                .to("end"),
        )
        .final_marking([("end", 1_u64)]);
    let net: Net = builder.build()?;
    let mut options = Options::default();
    options.log =
        Some(EventLog::from_bytes("log", "case,activity,amount\nA,Order,9\n", LogColumns::default()));
    let result: Soundness<'static> =
        Verifier::with_options(&net, options).soundness(Notion::Classical)?.into_owned();
    assert_eq!(result.causes()[0].cases(), ["A"]);
    assert_eq!(result.stuck()[0].blocked()[0].transition.id(), "ship");

    let mut choices = RepairOptions::default();
    choices.strategy = Strategy::Loosen;
    let pnml: String = builder.to_pnml();
    let repair =
        Repair::with("orders", pnml.as_bytes(), &ReadOptions::default(), &Options::default(), &choices)?;
    assert_eq!(repair.changes()[0].direction, Direction::Loosened);
    Ok(())
}

/// The functions here are never called: that they compile is the test.
#[expect(dead_code)]
mod signatures {
    use super::*;

    fn traits() {
        assert_traits! {
            [Copy + Debug + Eq + Send + Sync]
                ArcKind, CaseClass, Check, DeadCause, DeadEnd, ErrorCode, Format, Method, ModelFormat, NoteCode,
                Outcome, Palette, RepairOutcome, Severity, Template, UnprimedWrites, Verdict;
            [Copy + Debug + Eq + Default]
                Algorithm, Backend, DeadTransitions, Notion, Reduction, Runs, Statistics, Strategy, Strings, Subject;
            [Copy + Debug + Ord] Direction;
            [Copy + Debug + Eq + Hash] Runs, Sort;
            [Clone + Debug + Eq] Error, Init, Location, LogColumns, NamedProperty, Note;
            [Clone + Debug + Eq + Hash + Display] Number, Value;
            [Ord + Default] Number;
            [Clone + Debug + Default + Send + Sync]
                Cancellation, Layout, LogColumns, LogReplay, Options, ReadOptions, RepairOptions;
            [Clone + Debug + Send + Sync]
                Certificate, EventLog, Net, NetBuilder, NewPlace, NewTransition, NewVariable, ReplayedCase, TraceEntry;
            [Debug + Default + Send + Sync] Progress, Trace;
            [Copy + Debug]
                BlockedGuard<'_>, Condition<'_>, GuardChange<'_>, MarkingRef<'_>, PlaceRef<'_>, StuckMarking<'_>,
                TransitionRef<'_>, VariableRef<'_>, Witness<'_>;
            [Clone + Debug] Cause<'_>, WitnessStep<'_>;
            [Display] Condition<'_>, MarkingRef<'_>, TraceEntry;
            [Report + Debug + Send] Answer<'_>, Error, Info<'_>, Repair, Replay<'_>, Soundness<'_>;
            [Debug + Send] Record;
            [std::error::Error] Error;
        }
    }

    fn variants(count: u64, text: Arc<str>) {
        use ErrorCode::*;
        _ = [Io, Encoding, Malformed, NotANet, Unsupported, Structure, SeveralNets, NoInitialMarking];
        _ = [NoFinalMarking, Syntax, UnknownName, Type, NonLinear, Usage, TooLarge, Limit];
        _ = [ArcKind::Input(count), ArcKind::Output(count), ArcKind::Inhibitor(count), ArcKind::Reset];
        _ = [Format::Ddsa, Format::Pnml, Format::Dot(Subject::Net), Format::Svg(Subject::Ddsa)];
        _ = [ModelFormat::Pnml, ModelFormat::Ddsa, ModelFormat::Other];
        _ = [Reduction::WhenLarge, Reduction::Always, Reduction::Never];
        _ = [Value::Boolean(true), Value::String(text)];
        _ = (Init::Any, Init::Unset, Strings::Mentioned, UnprimedWrites::New, Runs::Final);
        _ = (Algorithm::Fixpoint, Backend::Z3, DeadTransitions::Keep);
    }

    fn options(
        reading: ReadOptions,
        options: Options,
        repair: RepairOptions,
        layout: Layout,
        columns: LogColumns,
    ) {
        assert_types! {
            (reading.assumptions, reading.observed) => (Vec<String>, Option<EventLog>);
            (options.cancellation, options.methods) => (Option<Cancellation>, Option<Vec<Method>>);
            (options.trace, options.log) => (Option<Arc<Trace>>, Option<EventLog>);
            (repair.strategy, repair.dead, repair.keep, repair.pick) => (Strategy, DeadTransitions, Vec<String>, usize);
            (layout.palette, layout.width, layout.flags) => (Palette, usize, String);
            [layout.all, layout.cases] => [bool; 2];
            [columns.case, columns.activity, columns.time] => [Option<String>; 3];
        }
    }

    fn inputs_and_progress(
        log: EventLog,
        progress: Arc<Progress>,
        cancellation: Cancellation,
        trace: Trace,
        entry: TraceEntry,
    ) {
        cancellation.cancel();
        assert_types! {
            EventLog::open("log.csv", LogColumns::default()) => Result<EventLog, Error>;
            ModelFormat::of_file("net.pnml") => Option<ModelFormat>;
            progress.log() => Option<(u64, u64)>;
            (log.name(), log.reporting_to(progress)) => (&str, EventLog);
            cancellation.is_cancelled() => bool;
            trace.take() => Vec<TraceEntry>;
            (entry.method, entry.work, entry.time, entry.settled) => (Method, u64, Duration, Vec<String>);
        }
    }

    fn nets<'n>(net: &'n Net, place: PlaceRef<'n>, transition: TransitionRef<'n>, variable: VariableRef<'n>) {
        assert_types! {
            (net.name(), net.assumptions()) => (&'n str, &'n [String]);
            net.places() => Vec<PlaceRef<'n>>;
            net.transitions() => Vec<TransitionRef<'n>>;
            net.variables() => Vec<VariableRef<'n>>;
            net.start() => Option<MarkingRef<'n>>;
            net.final_markings() => Option<Vec<MarkingRef<'n>>>;
            (place.id(), place.name(), place.capacity()) => (&'n str, &'n str, Option<u64>);
            (transition.id(), transition.name(), transition.is_silent()) => (&'n str, &'n str, bool);
            (transition.writes(), transition.resets()) => (Vec<VariableRef<'n>>, Vec<PlaceRef<'n>>);
            [transition.inputs(), transition.outputs(), transition.inhibitors()] => [MarkingRef<'n>; 3];
            transition.inputs().tokens() => Vec<(PlaceRef<'n>, u64)>;
            transition.guard() => Condition<'n>;
            transition.guard().as_constant() => Option<bool>;
            transition.guard().variables() => Vec<VariableRef<'n>>;
            (variable.name(), variable.spelling(), variable.sort()) => (&'n str, &'n str, Sort);
            [variable.min(), variable.max()] => [Option<&'n Number>; 2];
            (variable.choices(), variable.initial()) => (Option<Vec<&'n str>>, Option<&'n Value>);
        }
    }

    fn witnesses<'r>(witness: Witness<'r>, step: WitnessStep<'r>) {
        assert_types! {
            witness.initial_marking() => MarkingRef<'r>;
            witness.initial_values() => Vec<(VariableRef<'r>, &'r Value)>;
            witness.steps().next() => Option<WitnessStep<'r>>;
            (step.transition(), step.marking()) => (TransitionRef<'r>, MarkingRef<'_>);
            [step.values(), step.written()] => [Vec<(VariableRef<'r>, &Value)>; 2];
        }
    }

    fn soundness(mut result: Soundness<'_>, log: LogReplay, case: ReplayedCase, layout: &Layout) {
        result.find_fix(&ReadOptions::default(), &Options::default());
        assert_types! {
            (result.net(), result.notion()) => (&Net, Notion);
            result.dead_transitions() => Vec<(TransitionRef<'_>, DeadCause)>;
            (result.stuck(), result.stuck_count()) => (Vec<StuckMarking<'_>>, Option<usize>);
            (result.causes(), result.fix()) => (Vec<Cause<'_>>, Vec<GuardChange<'_>>);
            result.verdict_with_mentioned_strings() => Option<Verdict>;
            result.log() => Option<&LogReplay>;
            [result.to_text_with(layout), result.to_json_with(layout)] => [String; 2];
            (log.cases(), log.count(CaseClass::Stuck)) => (&[ReplayedCase], usize);
            (case.id, case.class, case.event, case.activity) => (String, CaseClass, usize, Option<Arc<str>>);
        }
    }

    fn causes<'r>(cause: Cause<'r>, stuck: StuckMarking<'r>, blocked: BlockedGuard<'r>) {
        assert_types! {
            (cause.example(), cause.markings()) => (StuckMarking<'r>, &[StuckMarking<'r>]);
            [cause.cases(), stuck.cases()] => [Vec<&'r str>; 2];
            [cause.needs_unmentioned_string(), stuck.needs_unmentioned_string()] => [bool; 2];
            (stuck.marking(), stuck.condition()) => (MarkingRef<'r>, Option<Condition<'r>>);
            (stuck.witness(), stuck.dead_end()) => (Witness<'r>, DeadEnd);
            (stuck.deadlock(), stuck.blocked()) => (Option<MarkingRef<'r>>, Vec<BlockedGuard<'r>>);
            (blocked.transition, blocked.needs) => (TransitionRef<'r>, &'r str);
        }
    }

    fn answers<'n>(
        mut verifier: Verifier<'n>,
        answer: Answer<'n>,
        owned: Answer<'n>,
        info: Info<'n>,
        note: Note,
    ) {
        assert_types! {
            verifier.certificate_of_answer(&answer) => Result<Certificate, Error>;
            (answer.net(), answer.property()) => (&Net, &str);
            answer.stuck() => Vec<StuckMarking<'_>>;
            answer.rows() => Vec<(TransitionRef<'_>, &str, Outcome)>;
            answer.conditions() => Vec<(MarkingRef<'_>, Option<Condition<'_>>)>;
            answer.map_places() => Option<Vec<PlaceRef<'_>>>;
            owned.into_owned() => Answer<'static>;
            info.markings() => Option<&Number>;
            (note.code, note.message) => (NoteCode, String);
        }
    }

    fn repairs<'r>(repair: &'r Repair, change: GuardChange<'r>) {
        assert_types! {
            repair.changes() => Vec<GuardChange<'r>>;
            repair.alternatives() => Vec<Vec<GuardChange<'r>>>;
            [repair.added_run(), repair.lost_run()] => [Option<Witness<'r>>; 2];
            (repair.is_least(), repair.removed(), repair.notes()) => (bool, Vec<TransitionRef<'r>>, Vec<Note>);
            (change.transition, change.before, change.after) => (TransitionRef<'r>, &'r str, &'r str);
            (change.added, change.direction) => (Condition<'r>, Direction);
        }
    }
}
