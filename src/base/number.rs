//! Exact rational numbers that need no allocation while they are small.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::limits::MAX_DIGITS;

/// A decimal with at most this many digits on each side of the point is read in 64-bit arithmetic.
const SHORT_DECIMAL_DIGITS: usize = 9;
/// The allocation of a large number, apart from its digits.
const BIG_OVERHEAD_BYTES: usize = 64;

/// An exact rational number. It prints as an integer, a decimal or a fraction.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Always in lowest terms, and `Small` whenever that fits, so equality is structural.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, u32),
    Big(Arc<RBig>),
}

impl Number {
    pub(crate) const ZERO: Self = Self(Repr::Small(0, 1));
    pub(crate) const ONE: Self = Self(Repr::Small(1, 1));
    pub(crate) const MINUS_ONE: Self = Self(Repr::Small(-1, 1));

    fn from_big(value: RBig) -> Self {
        match (i64::try_from(value.numerator()), u32::try_from(value.denominator())) {
            (Ok(numerator), Ok(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Arc::new(value))),
        }
    }

    /// The fraction in lowest terms, or `None` if the caller must fall back on arbitrary precision.
    fn reduced_small(numerator: i128, denominator: u64) -> Option<Self> {
        let numerator = i64::try_from(numerator).ok()?;
        let common = numerator.unsigned_abs().gcd(denominator);
        let numerator = numerator / i64::try_from(common).ok()?;
        Some(Self(Repr::Small(numerator, u32::try_from(denominator / common).ok()?)))
    }

    /// For small numbers `a/b` and `c/d`, the fraction `numerator([a, c], [b, d]) / (b * d)`, if that is small too.
    fn combine_small(&self, other: &Self, numerator: impl Fn([i128; 2], [i128; 2]) -> i128) -> Option<Self> {
        let (numerators, [b, d]) = self.small_parts(other)?;
        Self::reduced_small(numerator(numerators, [b.into(), d.into()]), u64::from(b) * u64::from(d))
    }

    /// The numerators of two small numbers, and their denominators.
    fn small_parts(&self, other: &Self) -> Option<([i128; 2], [u32; 2])> {
        let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0) else { return None };
        Some(([(*a).into(), (*c).into()], [*b, *d]))
    }

    #[inline]
    pub(crate) fn of_count(count: u128) -> Self {
        i64::try_from(count).map_or_else(|_| Self::from_big(count.into()), Self::from)
    }

    fn to_big(&self) -> RBig {
        match &self.0 {
            Repr::Small(n, 1) => RBig::from(*n),
            Repr::Small(n, d) => RBig::from_parts(IBig::from(*n), UBig::from(*d)),
            Repr::Big(value) => (**value).clone(),
        }
    }

    /// Reads `12`, `-0.5`, `.5`, `1.5E-4` or `7/2`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Ok(integer) = text.parse::<i64>() {
            return Some(integer.into());
        }
        match text.split_once('/') {
            Some((top, bottom)) => Self::decimal(top.trim())?.checked_div(&Self::decimal(bottom.trim())?),
            None => Self::decimal(text),
        }
    }

    fn decimal(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if exponent == 0
            && (1..=SHORT_DECIMAL_DIGITS).contains(&fraction.len())
            && whole.len() <= SHORT_DECIMAL_DIGITS
        {
            let digit =
                |value: i64, byte: u8| byte.is_ascii_digit().then(|| 10 * value + i64::from(byte - b'0'));
            let digits = whole.bytes().chain(fraction.bytes()).try_fold(0, digit)?;
            let signed = Self::from(if mantissa.starts_with('-') { -digits } else { digits });
            return Some(signed.over(&10_i64.pow(fraction.len() as u32).into()));
        }
        let digits = format!("{whole}{fraction}");
        let too_long = digits.len() + exponent.unsigned_abs() as usize > MAX_DIGITS;
        if too_long || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let shift = i64::from(exponent) - fraction.len() as i64;
        let power = RBig::from(UBig::from(10u8).pow(shift.unsigned_abs() as usize));
        let digits = RBig::from(digits.parse::<UBig>().ok()?);
        let value = if shift < 0 { digits / power } else { digits * power };
        Some(Self::from_big(if mantissa.starts_with('-') { -value } else { value }))
    }

    /// The number as an `i64`, if it is an integer in that range.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n, 1) => Some(n),
            _ => None,
        }
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.to_big().to_f64().value()
    }

    /// Whether the number has no fractional part.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => *denominator == 1,
            Repr::Big(value) => value.denominator().is_one(),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub(crate) fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, 1))
    }

    pub(crate) fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    pub(crate) fn is_positive(&self) -> bool {
        *self > Self::ZERO
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(n, d) => n.div_euclid(i64::from(*d)).into(),
            Repr::Big(value) => Self::from_big(value.floor().into()),
        }
    }

    pub(crate) fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    pub(crate) fn numerator(&self) -> Self {
        self * &self.denominator()
    }

    pub(crate) fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_, denominator) => i64::from(*denominator).into(),
            Repr::Big(value) => Self::from_big(value.denominator().clone().into()),
        }
    }

    pub(crate) fn checked_div(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        let quotient = self.small_parts(divisor).and_then(|([a, c], [b, d])| {
            Self::reduced_small(a * i128::from(d) * c.signum(), u64::try_from(c.abs() * i128::from(b)).ok()?)
        });
        quotient.or_else(|| Some(Self::from_big(self.to_big() / divisor.to_big())))
    }

    /// Division by a coefficient, modulus or scale, none of which is ever zero.
    pub(crate) fn over(&self, divisor: &Self) -> Self {
        debug_assert!(!divisor.is_zero());
        self.checked_div(divisor).unwrap_or(Self::ZERO)
    }

    /// The remainder in `[0, modulus)`, for a positive modulus.
    pub(crate) fn modulo(&self, modulus: &Self) -> Self {
        match (self.to_i64(), modulus.to_i64()) {
            (Some(a), Some(m)) if m > 0 => a.rem_euclid(m).into(),
            _ => self - &(&self.over(modulus).floor() * modulus),
        }
    }

    /// The largest number of which both are whole multiples.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return a.unsigned_abs().gcd(b.unsigned_abs()).into();
        }
        let (a, b) = (self.to_big(), other.to_big());
        let left = (a.numerator() * b.denominator()).unsigned_abs();
        let right = (b.numerator() * a.denominator()).unsigned_abs();
        Self::from_big(RBig::from_parts(left.gcd(right).into(), a.denominator() * b.denominator()))
    }

    /// The least common multiple of two non-zero numbers.
    pub(crate) fn lcm(&self, other: &Self) -> Self {
        (&self.over(&self.gcd(other)) * other).abs()
    }

    /// The bytes that the number occupies outside itself.
    pub(crate) fn heap_bytes(&self) -> usize {
        match &self.0 {
            Repr::Small(..) => 0,
            Repr::Big(value) => {
                BIG_OVERHEAD_BYTES + (value.numerator().bit_len() + value.denominator().bit_len()) / 8
            }
        }
    }

    /// How many digits follow the decimal point, or `None` if they never end.
    pub(crate) fn decimal_places(&self) -> Option<usize> {
        if self.is_integer() {
            return Some(0);
        }
        let mut denominator = self.to_big().denominator().clone();
        let twos = denominator.remove(&UBig::from(2u8))?;
        let fives = denominator.remove(&UBig::from(5u8))?;
        denominator.is_one().then_some(twos.max(fives))
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self(Repr::Small(value, 1))
    }
}

impl From<u64> for Number {
    fn from(value: u64) -> Self {
        i64::try_from(value).map_or_else(|_| Self::from_big(value.into()), Self::from)
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::ZERO
    }
}

/// The numerator of `a/b + c/d` over `b * d`.
fn cross_sum([a, c]: [i128; 2], [b, d]: [i128; 2]) -> i128 {
    a * d + c * b
}

/// The numerator of `a/b - c/d` over `b * d`.
fn cross_difference([a, c]: [i128; 2], [b, d]: [i128; 2]) -> i128 {
    a * d - c * b
}

macro_rules! arithmetic {
    ($operator:ident, $method:ident, $checked:ident, $numerator:expr) => {
        impl $operator for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                if let (Repr::Small(a, 1), Repr::Small(b, 1)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return result.into();
                }
                self.combine_small(other, $numerator)
                    .unwrap_or_else(|| Number::from_big(self.to_big().$method(other.to_big())))
            }
        }
    };
}
arithmetic!(Add, add, checked_add, cross_sum);
arithmetic!(Sub, sub, checked_sub, cross_difference);
arithmetic!(Mul, mul, checked_mul, |[a, c], _| a * c);

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        match self.0 {
            Repr::Small(n, d) if n != i64::MIN => Number(Repr::Small(-n, d)),
            _ => Number::from_big(-self.to_big()),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(*c) * i128::from(*b)))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(integer) = self.to_i64() {
            return write!(f, "{integer}");
        }
        let value = self.to_big();
        match self.decimal_places() {
            None => write!(f, "{}/{}", value.numerator(), value.denominator()),
            Some(0) => write!(f, "{}", value.numerator()),
            Some(places) => {
                let scaled = value.numerator().unsigned_abs() * UBig::from(10u8).pow(places);
                let digits = (scaled / value.denominator()).to_string();
                let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
                let (whole, fraction) = digits.split_at(digits.len() - places);
                write!(f, "{}{whole}.{fraction}", if self.is_negative() { "-" } else { "" })
            }
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn reads_and_prints_exactly() {
        for (text, shown) in [
            ("-0.050", "-0.05"),
            (".5", "0.5"),
            ("1.5E-4", "0.00015"),
            ("2e20", "200000000000000000000"),
            ("7/2", "3.5"),
            ("-2/6", "-1/3"),
        ] {
            assert_eq!(number(text).to_string(), shown);
        }
        for text in ["", ".", "1/0", "1e999999", "1_0", "--1", "0x1"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }

    #[test]
    fn never_overflows() {
        let least = Number::from(i64::MIN);
        assert_eq!((-&least).to_string(), "9223372036854775808");
        assert_eq!(least.over(&Number::MINUS_ONE), -&least);
        assert_eq!((&least * &least).over(&least), least);
        assert_eq!(least.gcd(&least), -&least);
    }

    #[test]
    fn small_fractions_agree_with_the_long_arithmetic() {
        let numerators = [0, 1, -1, 6, -35, 1 << 32, i64::MAX, i64::MIN];
        let fraction = |n: i64, d: u32| Number::from_big(super::RBig::from_parts(n.into(), d.into()));
        let all: Vec<Number> =
            numerators.iter().flat_map(|&n| [1, 2, 10, 21, u32::MAX].map(|d| fraction(n, d))).collect();
        for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            assert_eq!(a + b, Number::from_big(a.to_big() + b.to_big()));
            assert_eq!(a - b, Number::from_big(a.to_big() - b.to_big()));
            assert_eq!(a * b, Number::from_big(a.to_big() * b.to_big()));
            assert_eq!(a.checked_div(b), (!b.is_zero()).then(|| Number::from_big(a.to_big() / b.to_big())));
        }
    }

    #[test]
    fn counts_decimal_places_only_where_they_end() {
        for (text, places) in [("12", Some(0)), ("1/8", Some(3)), ("3/20", Some(2)), ("1/6", None)] {
            assert_eq!(number(text).decimal_places(), places, "{text}");
        }
    }

    #[test]
    fn remainders_and_multiples_extend_to_fractions() {
        assert_eq!(number("-1/2").modulo(&number("3/4")), number("1/4"));
        assert_eq!(number("3/4").lcm(&number("-1/6")), number("3/2"));
        assert_eq!(number("1e20").modulo(&number("7")), number("2"));
    }

    #[test]
    fn rounds_towards_the_infinities() {
        assert_eq!((number("-7/2").floor(), number("-7/2").ceil()), (number("-4"), number("-3")));
        assert_eq!(number("-7").modulo(&number("3")), number("2"));
        assert_eq!(number("3/4").gcd(&number("-1/6")), number("1/12"));
    }
}
