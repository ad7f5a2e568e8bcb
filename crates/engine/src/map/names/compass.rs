//! Where on Earth a group lies among its siblings, if the nodes have a latitude and a longitude.

use std::f64::consts::FRAC_PI_4;

use netland_network::{Cells, Column, fold_case};

use super::sample::Sampled;
use super::sources::Sources;

const LATITUDE: [&str; 2] = ["lat", "latitude"];
const LONGITUDE: [&str; 4] = ["lng", "lon", "long", "longitude"];
const POINTS: [&str; 8] =
    ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
/// The least length of the mean of the members' bearings, which is 0.64 for an even half circle.
const LEAST_AGREEMENT: f64 = 0.5;

fn is_called(column: &Column, names: &[&str]) -> bool {
    fold_case(&column.name).split([' ', '_', '.']).any(|word| names.contains(&word))
}

/// No reader can tell where a range of these lies, or whether a node is in it.
pub fn is_coordinate(column: &Column) -> bool {
    [&LATITUDE[..], &LONGITUDE, &["x", "y"]].iter().any(|names| is_called(column, names))
}

pub struct Compass<'a> {
    latitudes: &'a [f64],
    longitudes: &'a [f64],
}

impl<'a> Compass<'a> {
    pub fn new(sources: &Sources<'a>) -> Option<Self> {
        let degrees = |names: &[&str], most: f64| {
            let called = |at: usize| is_called(&sources.network.columns[at], names);
            sources.cells().find_map(|(at, cells)| match cells {
                Cells::Numeric { numbers, .. } if called(at) => {
                    (!numbers.iter().any(|number| number.abs() > most)).then_some(&numbers[..])
                }
                _ => None,
            })
        };
        Some(Self { latitudes: degrees(&LATITUDE, 90.0)?, longitudes: degrees(&LONGITUDE, 360.0)? })
    }

    /// Latitude and longitude in radians, and the part of its group that the member stands for.
    fn place(&self, member: &Sampled) -> Option<[f64; 3]> {
        let [north, east] =
            [self.latitudes, self.longitudes].map(|all| all[member.node as usize].to_radians());
        (north + east).is_finite().then_some([north, east, member.part])
    }

    /// The way that most of `own` lie from the middle of `all`, which are samples with the sizes of
    /// their groups.
    pub fn point<'s>(
        &self,
        own: &[Sampled],
        all: impl Iterator<Item = (&'s [Sampled], usize)>,
    ) -> Option<&'static str> {
        let [mut latitude, mut sine, mut cosine, mut total] = [0.0; 4];
        for (sample, size) in all {
            for [north, east, part] in sample.iter().filter_map(|member| self.place(member)) {
                let nodes = part * size as f64;
                [latitude, total] = [latitude + nodes * north, total + nodes];
                [sine, cosine] = [sine + nodes * east.sin(), cosine + nodes * east.cos()];
            }
        }
        // Longitudes are averaged as angles, since a group may lie across the date line.
        let (latitude, longitude) = (latitude / total, sine.atan2(cosine));
        let [mut northward, mut eastward] = [0.0; 2];
        for [north, east, part] in own.iter().filter_map(|member| self.place(member)) {
            let (sine, cosine) = (east - longitude).sin_cos();
            let (up, across) = (north - latitude, sine.atan2(cosine) * latitude.cos());
            let length = up.hypot(across).max(1e-9);
            [northward, eastward] =
                [northward + part * up / length, eastward + part * across / length];
        }
        let eighths = (eastward.atan2(northward) / FRAC_PI_4).round().rem_euclid(8.0);
        (northward.hypot(eastward) >= LEAST_AGREEMENT).then(|| POINTS[eighths as usize])
    }
}
