//! The ways in which people spell one value.

use netland_network::fold_case;
use unicode_normalization::UnicodeNormalization;

/// Of R, pandas, SQL, Stata and spreadsheets, in lower case.
const MISSING: [&str; 26] = [
    "na", "n/a", "n.a.", "nan", "-nan", "<na>", "nat", "null", "nil", "none", "\\n", "missing",
    "-", "--", "–", "—", ".", "?", "#n/a", "#nv", "#null!", "#div/0!", "#value!", "#ref!",
    "#name?", "#num!",
];

/// Answers in a column of words, and missing values in one of numbers or dates.
const NO_ANSWERS: &str =
    "unknown,unk,n.d.,tbd,no data,not known,not available,not applicable,refused";

/// As people and spreadsheets in several languages write them.
const TRUE: &str = "1 true yes y t 1.0 1,0 wahr vrai verdadero vero waar ja oui";
const FALSE: &str = "0 false no n f 0.0 0,0 falsch faux falso onwaar nein non";

/// The codes of ISO 3166, and others in use for countries and continents.
const COUNTRIES: &str = "\
    AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR \
    BS BT BV BW BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ \
    EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW \
    GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY \
    KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT MU MV \
    MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW PY \
    QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG \
    TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS YE YT ZA ZM \
    ZW AN EL EU OC UK XK";

/// Whether a word is in a list of words that spaces part.
pub fn among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// Without the space, visible or not, that surrounds it.
#[inline]
pub fn clean(text: &str) -> &str {
    match text.as_bytes() {
        [] => text,
        [only] if only.is_ascii_graphic() => text,
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|letter: char| {
            letter.is_whitespace() || matches!(letter, '\0' | '\u{1A}' | '\u{200B}' | '\u{FEFF}')
        }),
    }
}

/// The form in which spellings of one category are equal: without regard to case, spacing, a final
/// stop, or the way in which a letter is encoded.
pub fn fold(value: &str) -> String {
    let mut folded = fold_case(value);
    if !folded.is_ascii() {
        folded = folded.nfkc().collect();
    }
    if folded.contains(char::is_whitespace) {
        folded = folded.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    if folded.strip_suffix('.').is_some_and(|rest| rest.ends_with(char::is_alphabetic)) {
        folded.pop();
    }
    folded
}

pub fn is_missing(value: &str) -> bool {
    MISSING.iter().any(|spelling| value.eq_ignore_ascii_case(spelling))
}

/// Whether `NA` among these values would be Namibia, or North America.
pub fn are_country_codes<'a>(values: impl Iterator<Item = &'a str>) -> bool {
    let known: Vec<bool> = values.take(300).map(|value| among(value, COUNTRIES)).collect();
    known.len() > 1 && 10 * known.iter().filter(|&&is_known| is_known).count() >= 9 * known.len()
}

pub fn is_no_answer(value: &str) -> bool {
    NO_ANSWERS.split(',').any(|spelling| value.eq_ignore_ascii_case(spelling))
}

pub fn parse_flag(value: &str) -> Option<bool> {
    let folded = fold(value);
    among(&folded, TRUE).then_some(true).or(among(&folded, FALSE).then_some(false))
}
