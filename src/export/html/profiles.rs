//! Each landmark's profile.

use std::io::{self, Write};

use netland_engine::map::answers::{Member, Profiler, Trait};
use netland_engine::map::wording::{grouped, isolated, percent, rounded, shorten};
use netland_engine::map::{Keyword, MappedNetwork};

use super::chip;
use crate::export::markup::Escaped;

const LISTED: usize = 6;

pub fn write(mapped: &MappedNetwork<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "<h2>The landmarks</h2>")?;
    let profiler = Profiler::new(mapped);
    for landmark in &mapped.view.landmarks {
        let profile = profiler.profile(landmark.index, LISTED);
        writeln!(out, "<article><h3>{} {}</h3>", chip(landmark), Escaped(isolated(&profile.name)))?;
        if let Some(note) = &profile.note {
            writeln!(out, r#"<p class="note" dir="auto">{}</p>"#, Escaped(note))?;
        }
        if let Some(author) = &profile.note_author {
            writeln!(out, "<p>Note by {}</p>", Escaped(isolated(author)))?;
        }
        writeln!(out, r#"<p>{}</p><div class="columns">"#, Escaped(&profile.sentence))?;
        write_traits(&profile.traits, profile.size, out)?;
        write_keywords(&profile.keywords, out)?;
        writeln!(out, "<div>")?;
        if let Some(degrees) = &profile.degrees {
            let [min, max] = [degrees.min, degrees.max].map(grouped);
            let median = degrees.exact_median;
            let [mean, overall] = [degrees.mean, degrees.network_mean].map(rounded);
            writeln!(
                out,
                "<h4>Links of a member</h4><p>From {min} to {max}; median {median}, mean {mean} (the network's is {overall}).</p>"
            )?;
        }
        write_members("Typical members", &profile.typical, out)?;
        write_members("Most mixed members", &profile.mixed, out)?;
        writeln!(out, "</div></div></article>")?;
    }
    Ok(())
}

fn write_traits(traits: &[Trait], size: usize, out: &mut dyn Write) -> io::Result<()> {
    if traits.is_empty() {
        return Ok(());
    }
    let heads = "<th>What sets it apart</th><th>Of members</th><th>Of others</th>";
    writeln!(out, r#"<table class="traits"><thead><tr>{heads}</tr></thead><tbody>"#)?;
    for mark in traits {
        let [inside, outside] =
            [mark.inside, mark.outside].map(|rate| rate.map_or("–".into(), percent));
        let unfitted = if mark.fitted { "" } else { r#" <span class="aside">(not fitted)</span>"# };
        let known = match mark.known < size {
            true => {
                format!(r#" <span class="aside">(of {} not blank)</span>"#, grouped(mark.known))
            }
            false => String::new(),
        };
        let phrase = Escaped(mark.phrase());
        writeln!(
            out,
            "<tr><th>{phrase}{known}{unfitted}</th><td>{inside}</td><td>{outside}</td></tr>"
        )?;
    }
    writeln!(out, "</tbody></table>")
}

fn write_keywords(keywords: &[Keyword], out: &mut dyn Write) -> io::Result<()> {
    if keywords.is_empty() {
        return Ok(());
    }
    let heads = "<th>Keywords</th><th>Of members</th><th>Lift</th>";
    writeln!(out, r#"<table class="traits"><thead><tr>{heads}</tr></thead><tbody>"#)?;
    for Keyword { text, share, lift } in keywords {
        let (text, share, lift) = (Escaped(isolated(text)), percent(*share), rounded(*lift));
        writeln!(out, "<tr><th>{text}</th><td>{share}</td><td>{lift}</td></tr>")?;
    }
    writeln!(out, "</tbody></table>")
}

fn write_members(heading: &str, members: &[Member], out: &mut dyn Write) -> io::Result<()> {
    if members.is_empty() {
        return Ok(());
    }
    let name = |member: &Member| {
        let label = isolated(&shorten(&member.node.label, 40));
        if member.share < 0.995 {
            format!("{label} ({} here)", percent(member.share))
        } else {
            label
        }
    };
    let names: Vec<String> = members.iter().map(name).collect();
    writeln!(out, "<h4>{heading}</h4><p>{}</p>", Escaped(names.join(", ")))
}
