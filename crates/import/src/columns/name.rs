//! What a column's name suggests of its values.

use crate::spelling::among;

/// The words of a name, in lower case: `homeZip_code2` has `home`, `zip`, `code` and `2`.
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for letter in name.chars() {
        let continues = previous.is_alphanumeric()
            && previous.is_numeric() == letter.is_numeric()
            && !(previous.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if continues => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        previous = letter;
    }
    words
}

/// Whether any word of a name is in such a list.
pub fn mentions(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| among(word, list))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// What one node is called, or prose about it.
    Caption,
    /// Tells nodes apart, unless a few values repeat: `label`, `team_name`, `office_id`.
    Identifier,
    /// A class, even when written as a number.
    Code,
    Year,
    Quantity,
    Unknown,
}

const CAPTIONS: &str = "name fullname firstname lastname givenname familyname surname forename \
    middlename nickname username screenname displayname sharedname email url description desc";
const IDENTIFIERS: &str = "id uid uuid guid suid key index idx label name phone ssn isbn doi";
const CODES: &str = "code zip zipcode postcode postal fips class classroom group type kind \
    category cat cluster community partition block module modularity component comp faction club \
    team party role status gender sex race ethnicity religion department dept division unit \
    office room dorm house major minor school faculty occupation industry sector region district \
    county state country city ward conference cohort color colour gt";
const QUANTITIES: &str = "age count n num total sum mean avg score rate ratio percent amount size \
    weight height length mass degree indegree outdegree rank price cost income salary revenue \
    population tenure seniority experience years months days hours duration distance followers \
    friends posts visits children";

impl Meaning {
    pub fn of(name: &str) -> Self {
        let words = words(name);
        let ends_in = |list| words.last().is_some_and(|word| among(word, list));
        let has = |list| words.iter().any(|word| among(word, list));
        if among(&words.concat(), CAPTIONS) {
            Self::Caption
        } else if ends_in(IDENTIFIERS) && !has(QUANTITIES) {
            Self::Identifier
        } else if has(QUANTITIES) || has("per") || words.starts_with(&["number".into()]) {
            Self::Quantity
        } else if has("year yr") {
            Self::Year
        } else if has(CODES) {
            Self::Code
        } else {
            Self::Unknown
        }
    }
}
