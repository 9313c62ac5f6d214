//! Dates in their usual spellings.

use super::number::is_digits;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// No date is longer, even with a time and a zone.
const LONGEST: usize = 48;

/// How to read a date that has only numbers, and ends in the year.
#[derive(Clone, Copy)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// Whether `text` starts like `2024-01-31`, and has at most a time after that.
#[inline]
pub fn is_iso(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'-', b'0' | b'1', b'0'..=b'9', b'-', b'0'..=b'3', b'0'..=b'9', rest @ ..]
            if matches!(rest, [] | [b' ' | b'T', b'0'..=b'9', ..])
    )
}

/// Whether someone would take `text` for a date, even if its year has two digits.
pub fn is_date_like(text: &str) -> bool {
    let Some((mut parts, _)) = split(text) else {
        return false;
    };
    // With dots or dashes alone, it is as likely a version or a code.
    if parts[2].len() == 2 && parts[0].len() <= 2 && (text.contains('/') || !is_digits(parts[1])) {
        parts[2] = "2000";
    }
    [Order::DayFirst, Order::MonthFirst]
        .into_iter()
        .any(|it| calendar_day(parts, Some(it)).is_some())
}

/// The date as `2024-01-31`, followed by any time as it was written.
pub fn iso(text: &str, order: Option<Order>) -> Option<String> {
    let (parts, time) = split(text)?;
    let [year, month, day] = calendar_day(parts, order)?;
    Some(format!("{year:04}-{month:02}-{day:02}{time}"))
}

/// The three parts of a date, and the time after them.
fn split(text: &str) -> Option<([&str; 3], &str)> {
    (text.len() <= LONGEST).then_some(())?;
    let (date, time) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].rfind([' ', 'T'])?),
        None => (text, ""),
    };
    let mut parts = date
        .split(['-', '/', '.', ',', ' '])
        .filter(|it| !it.is_empty());
    let three = [parts.next()?, parts.next()?, parts.next()?];
    parts.next().is_none().then_some((three, time))
}

/// The year, the month and the day, if there is such a day.
fn calendar_day([first, second, third]: [&str; 3], order: Option<Order>) -> Option<[u32; 3]> {
    let (year, month, day) = match order {
        _ if first.len() == 4 && is_digits(first) => (first, second, third),
        _ if !is_digits(first) => (third, first, second),
        _ if !is_digits(second) => (third, second, first),
        Some(Order::DayFirst) => (third, second, first),
        Some(Order::MonthFirst) => (third, first, second),
        None => return None,
    };
    let number = |text: &str, lengths: std::ops::RangeInclusive<usize>| {
        (is_digits(text) && lengths.contains(&text.len())).then(|| text.parse::<u32>().ok())?
    };
    let (year, day) = (number(year, 4..=4)?, number(day, 1..=2)?);
    let month = number(month, 1..=2).or_else(|| named_month(month))?;
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let days = match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => return None,
    };
    (1..=days).contains(&day).then_some([year, month, day])
}

fn named_month(name: &str) -> Option<u32> {
    let is_start_of = |month: &str| {
        month
            .get(..name.len())
            .is_some_and(|it| it.eq_ignore_ascii_case(name))
    };
    let found = (1..)
        .zip(MONTHS)
        .find(|it| name.len() >= 3 && is_start_of(it.1));
    found.map(|it| it.0)
}
