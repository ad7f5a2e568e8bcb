//! The landmarks' colours: one for each that a map can have.

use crate::model::MAX_LANDMARKS;

/// The first six are Okabe and Ito's, which readers with any common colour blindness tell apart.
/// From the eleventh on, each is the farthest in OKLab from all before it. All show on white and on
/// near-black, and none is grey, which stands for "no landmark".
const PALETTE: [&str; MAX_LANDMARKS] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e8dc5a", "#9c2f5f",
    "#7a5cf0", "#a5e3cf", "#645a00", "#ffb4ff", "#50d264", "#64419b", "#968700", "#aa8cff",
    "#ffb9a0", "#96af87", "#87698c", "#007d00", "#b446af", "#238cfa", "#ff7d69", "#006964",
    "#a0460f", "#d74169", "#beaad2", "#28faaf", "#5a91aa", "#f082eb", "#00d2c3", "#5faa00",
    "#aa7d69", "#b9c300", "#234bbe", "#c8d2ff", "#ff96b9", "#647d5a", "#827dcd", "#69d7ff",
    "#8c1e8c", "#d2a08c", "#6e4b69", "#c8c88c", "#c869dc", "#a0eb5f", "#00f5f5", "#ff69a0",
    "#00afaf", "#aa0019", "#aaa528", "#aa555f", "#3c5a87", "#875ab9", "#41b97d", "#00828c",
    "#c88732", "#916919", "#3c69e1", "#a091b9", "#c83223", "#87dc96", "#ffb955", "#5a8c14",
];

/// `#rrggbb`.
pub fn color(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

/// A different colour for each of `count` landmarks. The first ones keep theirs, but for a repeat,
/// which a map of format 1 can hold.
pub fn assign_colors(kept: &[usize], count: usize) -> Vec<usize> {
    let mut unused = (0..).filter(|index| !kept.contains(index));
    let keeps = |k: usize| kept.get(k).copied().filter(|index| !kept[..k].contains(index));
    (0..count).filter_map(|k| keeps(k).or_else(|| unused.next())).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_colour_repeats_on_any_map() {
        assert_eq!(assign_colors(&[2, 0, 2], 4), [2, 0, 1, 3]);
        let repeating: Vec<usize> = (0..30).map(|k| k % 10).collect();
        let colors = assign_colors(&repeating, MAX_LANDMARKS).into_iter().map(color);
        assert_eq!(colors.collect::<HashSet<_>>().len(), MAX_LANDMARKS);
    }
}
