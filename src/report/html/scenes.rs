//! What the viewer can select: a fault or a witness, with its run as frames.

use std::borrow::Cow;

use serde::Serialize;

use super::log_view::LogView;
use crate::analysis::{Blame, BlockedGuard, Diagnostic, Problem};
use crate::base::text::{printable, shortened};
use crate::model::{Configuration, Element, Net, Segment, VariableId};
use crate::report::picture::Mark;
use crate::report::story::Story;
use crate::report::wording::{dead_cause, transition_name};

/// The detail of a transition shows its whole guard.
const MOST_CHARACTERS_OF_A_BLOCKER: usize = 160;

/// What a page holds for its script. It may change with any release.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct ViewerData<'a> {
    /// What was asked, unless the net is shown alone.
    question: Option<&'a str>,
    /// The ids of the places, by index.
    places: Vec<&'a str>,
    /// The ids of the transitions, by index.
    transitions: Vec<&'a str>,
    variables: Vec<Cow<'a, str>>,
    scenes: &'a [Scene],
    log: Option<&'a LogView>,
}

impl<'a> ViewerData<'a> {
    pub(super) fn new(
        net: &'a Net,
        question: Option<&'a str>,
        scenes: &'a [Scene],
        log: Option<&'a LogView>,
    ) -> Self {
        Self {
            question,
            places: net.place_ids().map(|id| Element::Place(id).id(net)).collect(),
            transitions: net.transition_ids().map(|id| Element::Transition(id).id(net)).collect(),
            variables: net.declared().iter().map(|variable| printable(&variable.name)).collect(),
            scenes,
            log,
        }
    }
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Scene {
    title: String,
    frames: Vec<Frame>,
    /// The frame that it opens on.
    decisive: usize,
    epilogue: Vec<String>,
    blockers: Vec<Blocker>,
    places: Vec<MarkedNode>,
    transitions: Vec<MarkedNode>,
    /// The indices of the variables that decide, each once.
    variables: Vec<usize>,
}

/// A node that takes part in a fault, with the CSS class and the badge of its role there.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct MarkedNode {
    index: usize,
    class: &'static str,
    label: &'static str,
}

/// A transition that gets its tokens, and whose guard is false.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Blocker {
    transition: usize,
    name: String,
    /// The part of the guard that fails, unless the guard is a constant.
    needs: Option<String>,
}

impl Blocker {
    fn new(net: &Net, blocked: &BlockedGuard<'_>) -> Self {
        let needs = match blocked.transition.guard().as_constant() {
            Some(_) => None,
            None => Some(printable(&shortened(blocked.needs, MOST_CHARACTERS_OF_A_BLOCKER)).into_owned()),
        };
        let id = blocked.transition.index;
        Self { transition: id.index(), name: printable(&transition_name(net, id)).into_owned(), needs }
    }
}

/// One step of a run, with the configuration after it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Frame {
    label: String,
    /// The index of the transition.
    fired: Option<usize>,
    /// The index of each marked place, with its number of tokens.
    tokens: Vec<(usize, String)>,
    marking: String,
    values: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remark: Option<String>,
}

fn frame(net: &Net, label: &str, fired: Option<usize>, state: &Configuration) -> Frame {
    let tokens: Vec<(usize, String)> =
        state.marking.entries().iter().map(|(place, tokens)| (place.index(), tokens.to_string())).collect();
    let values = net
        .declared_values(&state.values)
        .zip(net.declared())
        .map(|(value, variable)| printable(&variable.show(value)).into_owned());
    Frame {
        label: printable(label).into_owned(),
        fired,
        tokens,
        marking: printable(&net.marking_name(net.visible(&state.marking))).into_owned(),
        values: values.collect(),
        remark: None,
    }
}

impl Scene {
    fn new(title: &str, epilogue: &[String], blame: &Blame) -> Self {
        let epilogue = epilogue.iter().map(|line| printable(line).into_owned()).collect();
        let mut scene = Self { title: printable(title).into_owned(), epilogue, ..Self::default() };
        for (element, role) in blame.roles() {
            let Mark { class, label } = role.into();
            match element {
                Element::Place(id) => scene.places.push(MarkedNode { index: id.index(), class, label }),
                Element::Transition(id) => {
                    scene.transitions.push(MarkedNode { index: id.index(), class, label })
                }
                Element::Variable(_) => {}
            }
        }
        scene
    }

    /// For a finding that no run shows.
    pub(super) fn without_run(finding: &Diagnostic<'_>) -> Self {
        let Problem::Dead { transition, cause } = finding.problem else {
            return Self::new(&finding.to_string(), &[], &finding.blame);
        };
        let title = format!("{} can never fire", transition_name(finding.net, transition));
        let cause = dead_cause(finding.net.transition_ref(transition), cause);
        Self::new(&title, &[format!("It is dead: {cause}.")], &finding.blame)
    }

    /// The scene for a story. The variables in `deciding` are highlighted, along with the story's own
    /// deciding variables.
    pub(super) fn of_story(net: &Net, story: &Story<'_>, deciding: &[VariableId]) -> Self {
        let mut scene = Self::new(&story.title, &story.epilogue, &story.blame);
        scene.frames.push(frame(net, "Start", None, &story.run.initial));
        // `ends[k]` is the index of the frame after the first `k` segments.
        let mut ends = vec![0];
        for segment in &story.run.segments {
            for step in segment.steps() {
                scene.frames.push(frame(
                    net,
                    &transition_name(net, step.transition),
                    Some(step.transition.index()),
                    &step.after,
                ));
            }
            if let (Segment::Repeat { times, .. }, Some(end)) = (segment, segment.end()) {
                scene.frames.push(frame(net, &format!("… and so on, {times} rounds in all"), None, &end));
            }
            ends.push(scene.frames.len() - 1);
        }
        scene.decisive = scene.frames.len() - 1;
        if let Some((position, remark)) = &story.arrow
            && let Some(&index) = ends.get(*position)
        {
            scene.decisive = index;
            scene.frames[index].remark = Some(printable(remark).into_owned());
        }
        let deciding = [&story.deciding_variables(net), deciding].concat();
        scene.variables = net.with_owners(&deciding).iter().map(|id| id.index()).collect();
        scene.blockers = story.blockers().iter().map(|blocked| Blocker::new(net, blocked)).collect();
        // The blame has the guards that decide first.
        let rank =
            |blocker: &Blocker| scene.transitions.iter().position(|node| node.index == blocker.transition);
        scene.blockers.sort_by_cached_key(rank);
        scene
    }
}

#[test]
fn the_schema_is_current() {
    crate::report::json::schema::assert_current::<ViewerData<'_>>("viewer");
}
