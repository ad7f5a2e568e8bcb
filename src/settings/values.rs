//! The kinds of value that a setting can hold. Each reads the same from a file and from text.

use std::fmt::{self, Display};
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use ipnet::IpNet;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use url::Url;

pub fn parsed<'de, D, T>(source: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err: Display>,
{
    String::deserialize(source)?.trim().parse().map_err(D::Error::custom)
}

/// The empty text is `None`.
pub fn optional<'de, D, T>(source: D) -> Result<Option<T>, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err: Display>,
{
    let text = String::deserialize(source)?;
    let given = Some(text.trim()).filter(|text| !text.is_empty());
    given.map(str::parse).transpose().map_err(D::Error::custom)
}

/// `"auto"` is `None`.
pub fn automatic<'de, D, T>(source: D) -> Result<Option<T>, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err: Display>,
{
    let text = String::deserialize(source)?;
    let given = Some(text.trim()).filter(|text| !["auto", ""].contains(text));
    given.map(str::parse).transpose().map_err(D::Error::custom)
}

/// An array, or comma-separated text.
pub fn list<'de, D, T>(source: D) -> Result<Vec<T>, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err: Display>,
{
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "give a list of texts, or one comma-separated text")]
    enum Given {
        Items(Vec<String>),
        Joined(String),
    }
    let joined = match Given::deserialize(source)? {
        Given::Items(items) => items.join(","),
        Given::Joined(text) => text,
    };
    let items = joined.split(',').map(str::trim).filter(|item| !item.is_empty());
    items.map(|item| item.parse().map_err(D::Error::custom)).collect()
}

pub fn socket_address<'de, D: Deserializer<'de>>(source: D) -> Result<SocketAddr, D::Error> {
    let text = String::deserialize(source)?;
    text.trim().replace("localhost:", "127.0.0.1:").parse().map_err(|_| {
        D::Error::custom(format!("{text:?} is not an address and port like \"127.0.0.1:8080\""))
    })
}

/// Text that `Debug` never shows.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl FromStr for Secret {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(text.to_owned()))
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("(hidden)")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size(pub u64);

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = unit.to_lowercase();
        let unit = unit.trim_end_matches('b');
        let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000.0), |rest| (rest, 1024.0));
        let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number >= 0.0 => {
                Ok(Self((number * f64::powi(base, power as i32)) as u64))
            }
            _ => Err(format!("{text:?} is not a size; write it like \"500MB\" or \"2GiB\"")),
        }
    }
}

/// One address, or a range in CIDR notation.
#[derive(Clone, Copy, Debug)]
pub struct AddressRange(IpNet);

impl AddressRange {
    pub fn contains(&self, address: IpAddr) -> bool {
        self.0.contains(&address)
    }
}

impl FromStr for AddressRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)).map(Self).map_err(|_| {
            format!("{text:?} is not an address; write it like \"10.0.0.7\" or \"10.0.0.0/8\"")
        })
    }
}

/// Where users reach the server.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicUrl {
    /// As a browser sends it: lower case, with no default port.
    pub origin: String,
    pub host: String,
    /// Empty, or a path that starts with a slash and does not end with one.
    pub prefix: String,
}

impl FromStr for PublicUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let plain = |url: &Url| {
            ["http", "https"].contains(&url.scheme())
                && url.username().is_empty()
                && url.query().or(url.fragment()).or(url.password()).is_none()
        };
        let url = Url::parse(text).ok().filter(plain).ok_or_else(|| {
            format!("{text:?} is not a plain web address; write it like \"https://example.org\"")
        })?;
        Ok(Self {
            origin: url.origin().ascii_serialization(),
            host: url.host_str().unwrap_or_default().to_owned(),
            prefix: url.path().trim_end_matches('/').to_owned(),
        })
    }
}

impl Display for PublicUrl {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.origin, self.prefix)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AllowedOrigin {
    Any,
    Exact(String),
}

impl AllowedOrigin {
    pub fn matches(&self, origin: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Exact(allowed) => allowed == origin,
        }
    }
}

impl FromStr for AllowedOrigin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "*" {
            return Ok(Self::Any);
        }
        match text.parse::<PublicUrl>()? {
            PublicUrl { origin, prefix, .. } if prefix.is_empty() => Ok(Self::Exact(origin)),
            PublicUrl { origin, .. } => Err(format!("an origin has no path; write {origin:?}")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogFormat {
    Text,
    Json,
}

impl FromStr for LogFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "text" => Ok(Self::Text),
            "json" => Ok(Self::Json),
            _ => Err(format!("{text:?} is not a log format; choose \"text\" or \"json\"")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_decimal_and_binary_units() {
        for (text, bytes) in
            [("12", 12), ("5kB", 5000), ("1.5 GiB", 3 << 29), ("512Mi", 1 << 29), ("7B", 7)]
        {
            assert_eq!(text.parse(), Ok(Size(bytes)), "{text}");
        }
        for text in ["", "GiB", "-1", "3 parsecs"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }

    #[test]
    fn addresses_are_spelled_as_browsers_spell_them() {
        let url: PublicUrl = "HTTPS://Tools.Example.org:443/net/land/".parse().unwrap();
        assert_eq!(url.to_string(), "https://tools.example.org/net/land");
        assert!(
            "http://localhost:5173/"
                .parse::<AllowedOrigin>()
                .unwrap()
                .matches("http://localhost:5173")
        );
        for text in
            ["example.org", "localhost:5173", "ftp://example.org", "https://example.org/app"]
        {
            assert!(text.parse::<AllowedOrigin>().is_err(), "{text}");
        }
    }
}
