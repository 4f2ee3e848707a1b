//! Reads counts of plain tokens, and rejects all other kinds of token.

use roxmltree::Node;

use super::xml::Element;
use crate::base::error::{Error, ErrorCode};
use crate::base::number::Number;

pub(super) fn coloured(element: Node<'_, '_>) -> Error {
    element.error(
        ErrorCode::NotANet,
        "the file is a coloured (high-level) net",
        "unfold it to a plain net, or model its data as variables",
    )
}

pub(super) fn object_centric(element: Node<'_, '_>) -> Error {
    element.error(ErrorCode::NotANet, "the file is an object-centric net", "flatten it to one object type")
}

/// A number of tokens: `2`, `2.0` or PIPE's `Default,2`.
pub(super) fn count(element: Node<'_, '_>, text: &str) -> Result<u64, Error> {
    let words: Vec<&str> = text.split(',').map(str::trim).collect();
    let number = match words[..] {
        [colour, number] if Number::parse(colour).is_none() => number,
        ["Default", number, ref others @ ..] if others.chunks(2).all(|pair| pair.get(1) == Some(&"0")) => {
            number
        }
        [_, _, _, _, ..] => return Err(coloured(element)),
        _ => text,
    };
    let count = Number::parse(number)
        .and_then(|number| number.to_i64())
        .and_then(|number| u64::try_from(number).ok());
    count.ok_or_else(|| {
        element.error(
            ErrorCode::Structure,
            format!("`{text}` is no number of tokens"),
            "write a whole number from 0 to 2^63 - 1",
        )
    })
}
