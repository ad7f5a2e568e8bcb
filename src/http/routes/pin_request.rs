//! The `pins` of a request: an object, or its JSON text.

use std::collections::BTreeMap;
use std::fmt;

use netland_engine::model::Pin;
use netland_engine::wording::shorten;
use serde::Deserializer;
use serde::de::{Error, MapAccess, Visitor};

const CURE: &str =
    r#"give each node's id a landmark's name, its index or null, such as {"ann": "managers"}"#;

type Pins = BTreeMap<String, Option<Pin>>;

/// Reads the entries one by one, since a map would keep the last of a node's two pins in silence.
struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Option<Pins>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "an object; {CURE}")
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        let mut source = serde_json::Deserializer::from_str(text);
        let pins = source.deserialize_map(Self).and_then(|pins| source.end().map(|()| pins));
        pins.map_err(|error| if error.is_data() { E::custom(error) } else { E::custom(CURE) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut pins = Pins::new();
        while let Some((id, pin)) = entries.next_entry::<String, Option<Pin>>()? {
            if pins.get(&id).is_some_and(|earlier| *earlier != pin) {
                let id = shorten(&id, 60);
                return Err(Error::custom(format!(
                    "the node {id:?} is given two pins; keep one of them"
                )));
            }
            pins.insert(id, pin);
        }
        Ok(Some(pins))
    }
}

pub fn read_pins<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Pins>, D::Error> {
    source.deserialize_any(Entries)
}
