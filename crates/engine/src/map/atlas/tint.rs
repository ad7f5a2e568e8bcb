//! A region's colour: its parent's, turned a little in hue and made a little lighter or darker.

/// The range of hues, in radians, over which a landmark's children spread.
const HUE_SPREAD: f64 = 0.6;
/// The step in brightness between them, of 255.
const BRIGHTNESS_STEP: f64 = 20.0;

/// `steps` lead down from the landmark, each as (a child's rank, the number of siblings).
/// Every level strays less than the one above, so that kin look alike.
pub fn tint(landmark: &str, steps: impl Iterator<Item = (usize, usize)>) -> String {
    let packed = u32::from_str_radix(landmark.trim_start_matches('#'), 16).unwrap_or(0);
    let [_, red, green, blue] = packed.to_be_bytes().map(f64::from);
    let (mut turn, mut lift) = (0.0, 0.0);
    for ((rank, siblings), depth) in steps.zip(1..) {
        turn += HUE_SPREAD * ((rank as f64 + 0.5) / siblings as f64 - 0.5) / f64::from(depth);
        lift += BRIGHTNESS_STEP * [0.0, 1.0, -1.0][rank % 3] / f64::from(depth);
    }
    // Hue is the angle of the two colour differences of YUV.
    let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    let (u, v) = (0.492 * (blue - luma), 0.877 * (red - luma));
    let (sin, cos) = turn.sin_cos();
    let (blue, red) = ((u * cos - v * sin) / 0.492, (u * sin + v * cos) / 0.877);
    let green = -(0.299 * red + 0.114 * blue) / 0.587;
    let [red, green, blue] = [red, green, blue].map(|offset| (luma + lift + offset).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
