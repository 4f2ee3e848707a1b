//! A model in another format.

use super::picture::Drawing;
use crate::analysis::Verifier;
use crate::base::error::Error;
use crate::base::limits::with_deep_stack;
use crate::formats::{ddsa, pnml};
use crate::model::Finals;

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
}

impl Verifier<'_> {
    /// The model in another format, with all that was inferred or given by options written out.
    pub fn convert(&mut self, format: Format) -> Result<String, Error> {
        let net = self.net;
        let converted = with_deep_stack(|| match format {
            Format::Ddsa => {
                let graph = self.ddsa()?;
                let states: Vec<_> = graph.vertices().map(|vertex| graph.marking(vertex)).collect();
                let edges = graph
                    .all_firings()
                    .map(|(source, transition, target)| (transition, source.index(), target.index()))
                    .collect();
                let finals = if let Finals::Listed(finals) = &net.finals {
                    finals.clone()
                } else {
                    self.listed_finals()?
                };
                Ok(ddsa::write(net, &states, edges, &finals))
            }
            Format::Pnml => Ok(pnml::write::write(net, &self.listed_finals()?)),
            Format::Dot(subject) | Format::Svg(subject) => {
                let drawing = if subject == Subject::Ddsa && net.states().is_none() {
                    Drawing::of_graph(net, &*self.ddsa()?)?
                } else {
                    Drawing::of_net(net)
                };
                if let Format::Dot(_) = format {
                    Ok(drawing.dot())
                } else {
                    drawing.laid_out().map(|drawing| drawing.svg_document())
                }
            }
        });
        converted.map_err(|error| error.in_file(net.file()))
    }
}
