//! The notices that the binary carries.

use crate::app::netland;

#[test]
fn the_binary_prints_the_terms_of_what_it_embeds() {
    let notices = String::from_utf8(netland().arg("licenses").output().unwrap().stdout).unwrap();
    for part in [
        "MIT OR Apache-2.0",
        "\naxum 0.",
        "Copyright (c) Tokio Contributors",
        "Bitstream Vera",
        "Roman Czyborra",
        "SIL OPEN FONT LICENSE",
        "SmartBear Software",
        "Meta Platforms",
    ] {
        assert!(notices.contains(part), "{part}");
    }
}
