//! Initial and final markings that come from options or from the shape of the net.

use super::ReadOptions;
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::text::did_you_mean;
use crate::model::{Control, Finals, Marking, Net};

pub(super) fn complete(net: &mut Net, options: &ReadOptions) -> Result<(), Error> {
    if let Some(text) = &options.initial_marking {
        let marking = parse(net, text, "--initial")?;
        net.initial = Some(if net.states().is_some() { state_for(net, &marking, text)? } else { marking });
    }
    if !options.final_markings.is_empty() {
        replace_finals(net, &options.final_markings)?;
    }
    if net.states().is_some() {
        return Ok(());
    }
    if net.initial.is_none()
        && let [source] = net.sources()[..]
    {
        net.initial = Some(Marking::single(source));
        let message = format!(
            "the file has no initial marking; using one token on `{}`, the only source place",
            net.place(source).name
        );
        net.notes.push(
            Note::new(NoteCode::InferredInitialMarking, message)
                .about([ElementName::Place(net.place(source).id.clone())]),
        );
    }
    if net.finals.is_missing()
        && let [sink] = net.sinks()[..]
    {
        net.finals = Finals::Listed(vec![Marking::single(sink)]);
        let message = format!(
            "the file has no final marking; using one token on `{}`, the only sink place",
            net.place(sink).name
        );
        net.notes.push(
            Note::new(NoteCode::InferredFinalMarking, message)
                .about([ElementName::Place(net.place(sink).id.clone())]),
        );
    }
    let entries = net.initial.iter().flat_map(Marking::entries);
    match entries
        .map(|&(place, tokens)| (net.place(place), tokens))
        .find(|(place, tokens)| place.capacity.is_some_and(|most| *tokens > most))
    {
        Some((place, tokens)) => {
            let message = format!("`{}` starts with {tokens} tokens, more than its capacity", place.name);
            Err(Error::new(
                ErrorCode::Structure,
                message,
                "raise the capacity, or give another marking with --initial",
            ))
        }
        None => Ok(()),
    }
}

fn replace_finals(net: &mut Net, texts: &[String]) -> Result<(), Error> {
    let finals = match texts {
        [word] if word == "sinks" && net.finals.are_sinks() => return Ok(()),
        [word] if word == "sinks" => {
            if net.states().is_some_and(|table| net.places.len() > table.is_final.len()) {
                return Err(Error::new(
                    ErrorCode::Usage,
                    "--final sinks: a DDSA does not say which of its net's places are sinks",
                    "give the flag when converting the net",
                ));
            }
            let sinks = net.sinks();
            if sinks.is_empty() {
                return Err(Error::new(
                    ErrorCode::Usage,
                    "--final sinks: the net has no sink place",
                    "name the final places, as in --final 'p1,p2=2'",
                ));
            }
            match net.states() {
                Some(_) => Finals::Listed(
                    sinks.into_iter().map(|state| net.visible(&Marking::single(state)).clone()).collect(),
                ),
                None => Finals::OnSinks(sinks),
            }
        }
        _ if texts.iter().any(|text| text == "sinks") && net.places_named("sinks").is_empty() => {
            return Err(Error::new(
                ErrorCode::Usage,
                "--final sinks cannot be combined with other final markings",
                "give it alone, or list every marking",
            ));
        }
        _ => {
            let mut markings =
                texts.iter().map(|text| parse(net, text, "--final")).collect::<Result<Vec<_>, _>>()?;
            markings.sort();
            markings.dedup();
            Finals::Listed(markings.iter().map(|marking| net.visible(marking).clone()).collect())
        }
    };
    if let Control::States(table) = &mut net.control {
        table.is_final = table.markings.iter().map(|marking| finals.contains(marking)).collect();
    }
    net.finals = finals;
    Ok(())
}

fn state_for(net: &Net, marking: &Marking, text: &str) -> Result<Marking, Error> {
    let states = net.place_ids().take(net.states().map_or(0, |table| table.markings.len()));
    states.map(Marking::single).find(|state| state == marking || net.visible(state) == marking).ok_or_else(
        || {
            Error::new(
                ErrorCode::Usage,
                format!("--initial: `{text}` is no control state of the DDSA"),
                "name exactly one state",
            )
        },
    )
}

/// Reads `p1,p2=2`. Places go by name, else by id.
fn parse(net: &Net, text: &str, flag: &str) -> Result<Marking, Error> {
    let fault =
        |message: String, remedy: &str| Error::new(ErrorCode::Usage, format!("{flag}: {message}"), remedy);
    // A name may itself contain commas or an equals sign.
    if let [place] = net.places_named(text)[..] {
        return Ok(Marking::single(place));
    }
    let entry = |entry: &str| {
        let (name, tokens) =
            entry.rsplit_once('=').map_or((entry.trim(), "1"), |(name, tokens)| (name.trim(), tokens.trim()));
        let count = tokens.parse::<u64>().ok().filter(|&count| count <= Marking::MAX_TOKENS);
        let count = count.ok_or_else(|| {
            fault(format!("`{tokens}` is no number of tokens"), "write a marking as 'p1,p2=2'")
        })?;
        match (&net.places_named(name)[..], net.place_ids().find(|&place| net.place(place).id == name)) {
            (&[place], _) | (_, Some(place)) => Ok((place, count)),
            ([], None) => Err(fault(
                format!("there is no place `{name}`"),
                &did_you_mean(name, net.place_words(), "the net has no places"),
            )),
            _ => Err(fault(format!("several places are called `{name}`"), "use the id of the one you mean")),
        }
    };
    text.split(',').map(entry).collect()
}
