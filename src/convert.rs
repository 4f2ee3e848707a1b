//! A model in another format.

use crate::analysis::{Verifier, guards_without_remainders};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::with_deep_stack;
use crate::base::note::{Note, NoteCode};
use crate::frontends::pnml::prom;
use crate::frontends::{ReadOptions, ddsa, pnml, text};
use crate::model::{Marking, Net, StateTable};
use crate::report::picture::{Drawing, drawing_budget};

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The places and transitions.
    #[default]
    Net,
    /// The markings and the firings between them.
    Ddsa,
}

/// A format that models are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The marking graph as JSON.
    Ddsa,
    /// PNML in ProM's dialect.
    Pnml,
    /// A picture in Graphviz's language.
    Dot(Subject),
    /// A picture that is laid out already.
    Svg(Subject),
    /// The text format.
    Dpn,
}

impl Format {
    /// Warnings about what the model would lose in this format.
    pub fn losses(self, net: &Net) -> Vec<Note> {
        if !matches!(self, Self::Pnml | Self::Dpn) {
            return Vec::new();
        }
        let is_lossy = net.states().is_some_and(|table| {
            net.places.len() > table.is_final.len()
                || net.transitions.iter().any(|transition| transition.arcs.moves.len() != 1)
        });
        let message = "the net gets a place per state and a transition per edge, so verdicts can differ from the DDSA's; convert its net instead";
        let mut notes: Vec<Note> =
            is_lossy.then(|| Note::new(NoteCode::LossyConversion, message)).into_iter().collect();
        if self == Self::Dpn {
            return notes;
        }
        with_deep_stack(|| {
            let guards = guards_without_remainders(net);
            notes.extend(prom::differences(net, &guards.iter().collect::<Vec<_>>()));
        });
        notes.extend(prom::conversion_differences(net));
        notes
    }
}

impl Verifier<'_> {
    /// The model in another format, with all that was inferred or given by options written out.
    pub fn convert(&mut self, format: Format) -> Result<String, Error> {
        if matches!(format, Format::Ddsa | Format::Pnml | Format::Dpn)
            && let Some(written) = with_deep_stack(|| self.net.with_inputs_written())
        {
            if written.states().is_some() {
                return Err(Error::new(
                    ErrorCode::Unsupported,
                    "a DDSA has no guard for an assumption about its inputs",
                    "convert it without that assumption",
                )
                .in_file(written.file()));
            }
            return Verifier::with_options(&written, self.options.clone()).convert(format);
        }
        let net = self.net;
        let converted = with_deep_stack(|| match format {
            Format::Ddsa => {
                let graph = self.ddsa()?;
                let states: Vec<_> = graph.vertices().map(|vertex| graph.marking(vertex)).collect();
                let edges = graph
                    .all_firings()
                    .map(|(source, transition, target)| (transition, source.index(), target.index()))
                    .collect();
                Ok(ddsa::write(net, &states, edges, &self.budget)?)
            }
            Format::Pnml => {
                let final_states = |table: &StateTable| {
                    net.place_ids()
                        .zip(&table.is_final)
                        .filter(|(_, is_final)| **is_final)
                        .map(|(state, _)| Marking::single(state))
                        .collect()
                };
                let finals: Vec<Marking> =
                    net.states().map_or_else(|| self.listed_finals(), |table| Ok(final_states(table)))?;
                if finals.iter().any(Marking::is_empty) {
                    return Err(Error::new(
                        ErrorCode::Unsupported,
                        "the empty marking is final, which PNML cannot say",
                        "name other final markings with --final",
                    ));
                }
                Ok(pnml::write::write(net, &guards_without_remainders(net), &finals))
            }
            Format::Dpn if net.states().is_some() => {
                let reading = ReadOptions { timeout: self.options.timeout, ..ReadOptions::default() };
                Ok(text::write::write(&Net::from_bytes(net.file(), self.convert(Format::Pnml)?, &reading)?))
            }
            Format::Dpn => Ok(text::write::write(net)),
            Format::Dot(subject) | Format::Svg(subject) => {
                let drawing = if subject == Subject::Ddsa && net.states().is_none() {
                    Drawing::of_graph(net, &*self.ddsa()?)?
                } else {
                    Drawing::of_net(net)
                };
                if let Format::Dot(_) = format {
                    Ok(drawing.dot())
                } else {
                    let budget =
                        drawing_budget(self.options.timeout).cancelled_by(self.options.cancellation.clone());
                    drawing.laid_out(&budget).map(|drawing| drawing.svg_document())
                }
            }
        });
        converted.map_err(|error| error.in_file(net.file()))
    }
}
