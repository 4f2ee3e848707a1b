//! Where a log has the values of a variable, if not in the attribute of the variable's name.

use std::fmt;

use crate::syntax::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ValueSource {
    Attribute(String),
    /// The time of the event, in milliseconds since 1970.
    Time,
    /// The time that has passed since an earlier event of the case.
    Delay(TimeUnit, EarlierEvent),
    /// A column of a one-hot encoding: 1 where the attribute has this value, and 0 where it has another.
    OneHot {
        attribute: String,
        value: String,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum EarlierEvent {
    Start,
    Previous,
    FirstOf(String),
    LastOf(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeUnit {
    /// In the plural.
    pub(crate) name: &'static str,
    abbreviations: &'static [&'static str],
    pub(crate) milliseconds: i64,
}

impl TimeUnit {
    /// Months and years are left out, because their lengths vary.
    pub(crate) const ALL: [Self; 6] = [
        Self { name: "milliseconds", abbreviations: &["ms", "millis"], milliseconds: 1 },
        Self { name: "seconds", abbreviations: &["s", "sec", "secs"], milliseconds: 1000 },
        Self { name: "minutes", abbreviations: &["min", "mins"], milliseconds: 60_000 },
        Self { name: "hours", abbreviations: &["h", "hr", "hrs"], milliseconds: 3_600_000 },
        Self { name: "days", abbreviations: &["d"], milliseconds: 86_400_000 },
        Self { name: "weeks", abbreviations: &["w"], milliseconds: 604_800_000 },
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase();
        Self::ALL.into_iter().find(|unit| {
            unit.name == word
                || unit.name.strip_suffix('s') == Some(&word)
                || unit.abbreviations.contains(&&*word)
        })
    }
}

impl EarlierEvent {
    pub(crate) fn activity(&self) -> Option<&str> {
        match self {
            Self::FirstOf(activity) | Self::LastOf(activity) => Some(activity),
            Self::Start | Self::Previous => None,
        }
    }
}

impl ValueSource {
    pub(crate) fn attribute(&self) -> Option<&str> {
        match self {
            Self::Attribute(attribute) | Self::OneHot { attribute, .. } => Some(attribute),
            Self::Time | Self::Delay(..) => None,
        }
    }

    /// Whether `--bind` gave it. A one-hot source is found in the log instead.
    pub(crate) fn is_bound(&self) -> bool {
        !matches!(self, Self::OneHot { .. })
    }
}

impl fmt::Display for ValueSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Attribute(attribute) => write!(f, "the attribute {attribute}"),
            Self::Time => f.write_str("the time of the event"),
            Self::Delay(unit, earlier) => {
                let event = match earlier {
                    EarlierEvent::Start => "the first event".to_owned(),
                    EarlierEvent::Previous => "the previous event".to_owned(),
                    EarlierEvent::FirstOf(activity) => format!("the first {}", quoted(activity)),
                    EarlierEvent::LastOf(activity) => quoted(activity),
                };
                write!(f, "the {} since {event}", unit.name)
            }
            Self::OneHot { attribute, value } => write!(f, "whether {attribute} is {}", quoted(value)),
        }
    }
}
