//! The profile that `AWS_PROFILE` names, from the two files of the AWS command line.

use std::collections::HashMap;
use std::env;
use std::path::PathBuf;

pub struct Profile {
    pub name: String,
    values: HashMap<String, String>,
}

impl Profile {
    pub fn from_env() -> Option<Self> {
        let name = env::var("AWS_PROFILE").ok().filter(|name| !name.is_empty())?;
        let read = |variable, usual| {
            let path = env::var_os(variable).map(PathBuf::from);
            let path = path.or_else(|| Some(env::home_dir()?.join(".aws").join(usual)))?;
            std::fs::read_to_string(path).ok()
        };
        let config = read("AWS_CONFIG_FILE", "config").unwrap_or_default();
        let credentials = read("AWS_SHARED_CREDENTIALS_FILE", "credentials").unwrap_or_default();
        Some(Self::parse(name, &config, &credentials))
    }

    fn parse(name: String, config: &str, credentials: &str) -> Self {
        let mut values = HashMap::new();
        if name == "default" {
            values.extend(section(config, &["default"]));
        }
        values.extend(section(config, &["profile", &name]));
        values.extend(section(credentials, &[&name]));
        Self { name, values }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    /// A key beside a role serves only to assume that role, which netland cannot do.
    pub fn has_usable_key(&self) -> bool {
        self.get("aws_access_key_id").is_some() && self.get("role_arn").is_none()
    }
}

/// Lines that are indented below a key with no value belong to that key, and are left out.
fn section(file: &str, heading: &[&str]) -> Vec<(String, String)> {
    let (mut values, mut is_inside, mut is_nested) = (Vec::new(), false, false);
    for line in file.lines().filter(|line| !line.trim_start().starts_with(['#', ';'])) {
        if let Some((found, _)) =
            line.trim().strip_prefix('[').and_then(|rest| rest.split_once(']'))
        {
            let wanted = heading.iter().flat_map(|words| words.split_whitespace());
            (is_inside, is_nested) = (found.split_whitespace().eq(wanted), false);
        } else if let Some((key, value)) = line.split_once('=')
            && is_inside
            && !(is_nested && line.starts_with([' ', '\t']))
        {
            is_nested = value.trim().is_empty();
            values.extend((!is_nested).then(|| (key.trim().to_lowercase(), value.trim().into())));
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_profile_is_its_section_of_both_files() {
        let config = "[default]\nregion = one\n[profile  maps] # ours\nregion=two\ns3 =\n  region = no\n\
            # output = no\n[profile role]\nrole_arn = arn\n";
        let credentials = "[maps]\r\naws_access_key_id = a=b\r\n[role]\naws_access_key_id = c\n";
        let [maps, role, default] = ["maps", "role", "default"]
            .map(|name| Profile::parse(name.into(), config, credentials));
        assert_eq!(
            ["region", "aws_access_key_id"].map(|key| maps.get(key)),
            [Some("two"), Some("a=b")]
        );
        assert_eq!((maps.values.len(), default.get("region")), (2, Some("one")));
        assert_eq!([maps, role, default].map(|it| it.has_usable_key()), [true, false, false]);
    }
}
