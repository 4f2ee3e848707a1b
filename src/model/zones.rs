//! The names of time zones in Java's date strings, with the meaning that Java gives them.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

/// Minutes east of Greenwich, and the abbreviations that stand for them. Where one is ambiguous, as `CST`
/// and `IST` are, this is Java's choice.
const FIXED: &[(i32, &str)] = &[
    (-660, "NUST NUT SDT SST"),
    (-600, "CKHST CKT HAST HDT HST TAHST TAHT"),
    (-570, "MARST MART"),
    (-540, "AKST GAMST GAMT HADT"),
    (-480, "AKDT PST"),
    (-420, "MST PDT"),
    (-360, "CST GALST GALT MDT"),
    (-300, "CDT COST COT EASST ECST ECT EST PEST PET"),
    (-240, "AST BOST BOT CLT EDT GYST GYT PYT"),
    (-210, "NST"),
    (-180, "ADT BRT CLST GFST GFT PMST ROTST ROTT SRST SRT UYT"),
    (-150, "NDT"),
    (-120, "FNT PMDT"),
    (-60, "AZOT CVST CVT"),
    (0, "AZOST GHST GMT UTC WET"),
    (60, "BST CET MET WAST WAT WEST"),
    (120, "CAST CAT CEST EET IST MEST SAST"),
    (180, "EAST EAT EEST IDT SYOST SYOT"),
    (210, "IRST"),
    (240, "AMT AZT GDT GET GST MUST MUT REST RET SAMT SCST SCT"),
    (270, "AFST AFT"),
    (300, "MVST MVT PKT TFST TFT TJST TJT TMST TMT UZST UZT"),
    (345, "NPST NPT"),
    (360, "BDST BDT BTST BTT IOST IOT XJDT XJT"),
    (390, "CCST CCT MMST MMT"),
    (420, "CXST CXT HOVT ICST ICT WIB WIST"),
    (480, "AWST BNST BNT CHOT CIST HKST HKT MYST MYT SGST SGT ULAT WITA"),
    (525, "ACWST"),
    (540, "EIST JDT JST KDT KST PWST PWT WIT"),
    (570, "ACDT ACST"),
    (600, "AEST CHUST CHUT ChDT ChST DDUST DDUT PGST PGT"),
    (630, "LHST"),
    (660, "AEDT KOSST KOST LHDT NCST NCT PONST PONT SBST SBT VUST VUT"),
    (720, "ANAT FJT GILST GILT MHST MHT NRST NRT NZST TVST TVT WAKST WAKT WFST WFT PETT PETST"),
    (765, "CHAST"),
    (780, "NZDT PHOST PHOT TOT"),
    (825, "CHADT"),
    (840, "LINST LINT"),
];

/// Zones whose offset has changed since 2000, with their abbreviations for standard and for summer time.
const CHANGING: &[(&str, &str, &str)] = &[
    ("America/Asuncion", "", "PYST"),
    ("America/Caracas", "VET", "VEST"),
    ("America/Eirunepe", "ACT", ""),
    ("America/Godthab", "WGT", "WGST"),
    ("America/Jujuy", "ART", "ARST"),
    ("America/Montevideo", "", "UYST"),
    ("America/Noronha", "", "FNST"),
    ("America/Sao_Paulo", "", "BRST"),
    ("America/Scoresbysund", "EGT", "EGST"),
    ("Antarctica/Davis", "DAVT", "DAVST"),
    ("Antarctica/Mawson", "MAWT", "MAWST"),
    ("Antarctica/Vostok", "VOST", "VOSST"),
    ("Asia/Almaty", "ALMT", "ALMST"),
    ("Asia/Anadyr", "", "ANAST"),
    ("Asia/Aqtau", "AQTT", "AQTST"),
    ("Asia/Baku", "", "AZST"),
    ("Asia/Bishkek", "KGT", "KGST"),
    ("Asia/Chita", "YAKT", "YAKST"),
    ("Asia/Choibalsan", "", "CHOST"),
    ("Asia/Dili", "TLT", "TLST"),
    ("Asia/Hovd", "", "HOVST"),
    ("Asia/Irkutsk", "IRKT", "IRKST"),
    ("Asia/Karachi", "", "PKST"),
    ("Asia/Krasnoyarsk", "KRAT", "KRAST"),
    ("Asia/Magadan", "MAGT", "MAGST"),
    ("Asia/Novosibirsk", "NOVT", "NOVST"),
    ("Asia/Omsk", "OMST", "OMSST"),
    ("Asia/Oral", "ORAT", "ORAST"),
    ("Asia/Qostanay", "QOST", "QOSST"),
    ("Asia/Qyzylorda", "QYZT", "QYZST"),
    ("Asia/Sakhalin", "SAKT", "SAKST"),
    ("Asia/Srednekolymsk", "SRET", "SREDT"),
    ("Asia/Tbilisi", "", "GEST"),
    ("Asia/Tehran", "", "IRDT"),
    ("Asia/Ulaanbaatar", "", "ULAST"),
    ("Asia/Ust-Nera", "VLAT", "VLAST"),
    ("Asia/Yekaterinburg", "YEKT", "YEKST"),
    ("Asia/Yerevan", "", "AMST"),
    ("Atlantic/Stanley", "FKT", "FKST"),
    ("Australia/Eucla", "", "ACWDT"),
    ("Australia/Perth", "", "AWDT"),
    ("Europe/Istanbul", "TRT", "TRST"),
    ("Europe/Moscow", "MSK", "MSD"),
    ("Europe/Samara", "", "SAMST"),
    ("Pacific/Apia", "WSST", "WSDT"),
    ("Pacific/Fakaofo", "TKT", "TKST"),
    ("Pacific/Fiji", "", "FJST"),
    ("Pacific/Norfolk", "NFT", "NFST"),
    ("Pacific/Tongatapu", "", "TOST"),
];

/// The seconds by which the clocks of `zone` are ahead of Greenwich at the `local` time.
pub(crate) fn offset_seconds(zone: &str, local: DateTime) -> Option<i32> {
    let is_zone = |name: &str| name.eq_ignore_ascii_case(zone);
    if let Some((minutes, _)) = FIXED.iter().find(|(_, names)| names.split(' ').any(is_zone)) {
        return Some(60 * minutes);
    }
    let Some(&(id, standard, _)) =
        CHANGING.iter().find(|(_, standard, summer)| is_zone(standard) || is_zone(summer))
    else {
        return written_offset(zone);
    };
    let rules = TimeZone::get(id).ok()?;
    let then = rules.to_offset_info(rules.to_timestamp(local).ok()?);
    let summer_time = if is_zone(standard) && then.dst().is_dst() { 3600 } else { 0 };
    Some(then.offset().seconds() - summer_time)
}

/// `GMT+08:00`, `GMT+8:30` or `+0800`.
fn written_offset(zone: &str) -> Option<i32> {
    let signed = zone.strip_prefix("GMT").or_else(|| zone.strip_prefix("UTC")).unwrap_or(zone);
    let (sign, digits) = match signed.split_at_checked(1)? {
        ("+", digits) => (1, digits),
        ("-", digits) => (-1, digits),
        _ => return None,
    };
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => return None,
    };
    let hours = hours.parse::<u8>().ok().filter(|&hours| hours < 24)?;
    let minutes = minutes.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
    Some(sign * (3600 * i32::from(hours) + 60 * i32::from(minutes)))
}
