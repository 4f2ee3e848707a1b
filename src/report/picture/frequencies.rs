//! How a drawing shows what the cases of a log do with each transition.

use super::{Drawing, Edge};
use crate::base::text::counted;
use crate::model::{Element, Net};

/// The widths of the arcs of the rarest and of the most frequent transition.
const ARC_WIDTHS: (f64, f64) = (0.8, 4.5);

/// How often a transition occurs in the alignments of a log.
#[derive(Clone, Copy, Default)]
pub(in crate::report) struct Frequency {
    /// Its steps that have their event. For a silent transition, all its steps.
    pub(in crate::report) fired: usize,
    pub(in crate::report) skipped: usize,
    /// The events of its activity that have no step.
    pub(in crate::report) left_out: usize,
    /// The logged values that make its guard false, or that it cannot write.
    pub(in crate::report) wrong_values: usize,
}

/// At most four characters, since a transition's box may be narrow.
fn compact(count: usize) -> String {
    match count {
        0..10_000 => count.to_string(),
        10_000..1_000_000 => format!("{}k", count / 1000),
        1_000_000..10_000_000 => format!("{}.{}M", count / 1_000_000, count / 100_000 % 10),
        _ => format!("{}M", count / 1_000_000),
    }
}

impl Frequency {
    fn steps(self) -> usize {
        self.fired + self.skipped
    }

    /// The CSS class and the text of each badge. The signs tell them apart without colour.
    pub(super) fn badges(self) -> Vec<(&'static str, String)> {
        let deviations = [
            ("skipped", "−", self.skipped),
            ("left-out", "+", self.left_out),
            ("wrong-value", "✗", self.wrong_values),
        ];
        let deviations = deviations
            .into_iter()
            .filter(|&(_, _, count)| count > 0)
            .map(|(class, sign, count)| (class, format!("{sign}{}", compact(count))));
        [("in-step", compact(self.fired))].into_iter().chain(deviations).collect()
    }

    /// The exact counts, as lines to add to a tooltip.
    fn description(self, is_silent: bool) -> String {
        let mut text = format!("\nfires {}", counted(self.fired, "time"));
        if !is_silent {
            text += " with its event";
        }
        for (count, what, noun) in [
            (self.skipped, "skipped", "time"),
            (self.left_out, "left out of the alignments:", "event"),
            (self.wrong_values, "its guard or a domain rejects", "logged value"),
        ] {
            if count > 0 {
                text += &format!("\n{what} {}", counted(count, noun));
            }
        }
        text
    }
}

impl Drawing {
    /// `frequencies` has one entry for each transition, or none at all.
    pub(in crate::report) fn with_frequencies(mut self, net: &Net, frequencies: &[Frequency]) -> Self {
        let nodes = self.nodes.iter_mut().map(|node| (node.element, &mut node.tooltip));
        let edges = self.edges.iter_mut().map(|edge| (edge.element, &mut edge.tooltip));
        for (element, tooltip) in nodes.chain(edges) {
            if let Some(Element::Transition(id)) = element
                && let Some(frequency) = frequencies.get(id.index())
            {
                *tooltip += &frequency.description(net.transition(id).silent);
            }
        }
        self.most_steps = frequencies.iter().map(|frequency| frequency.steps()).max().unwrap_or_default();
        self.frequencies = frequencies.to_vec();
        self
    }

    pub(super) fn frequency(&self, element: Option<Element>) -> Option<Frequency> {
        let Element::Transition(id) = element? else { return None };
        self.frequencies.get(id.index()).copied()
    }

    /// The CSS that weights an arc by the steps of its transition. An arc that no case takes is dotted.
    pub(super) fn arc_style(&self, edge: &Edge) -> Option<String> {
        let elements = [edge.element, self.nodes[edge.ends.0].element, self.nodes[edge.ends.1].element];
        let steps = elements.into_iter().find_map(|element| self.frequency(element))?.steps();
        let (thinnest, thickest) = ARC_WIDTHS;
        if steps == 0 {
            return Some(format!("stroke-width:{thinnest};stroke-dasharray:2 4"));
        }
        // The root keeps rare paths apart from each other beside a dominant one.
        let share = (steps as f64 / self.most_steps as f64).sqrt();
        Some(format!("stroke-width:{:.1}", thinnest + share * (thickest - thinnest)))
    }
}

#[test]
fn large_counts_are_rounded_down_to_four_characters() {
    let counts = [9_999, 10_000, 999_999, 1_250_000, 12_000_000];
    assert_eq!(counts.map(compact), ["9999", "10k", "999k", "1.2M", "12M"]);
}
