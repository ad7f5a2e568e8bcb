//! Sound files, changed at random, must be read or refused without a panic.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::tool_formats::{DL, DOT, NEO4J, PAJEK};
use super::*;

const LIMITS: Limits = Limits {
    unpacked_bytes: 1 << 20,
    nodes: 5000,
    links: 5000,
    columns: 100,
    cell_bytes: 500,
    nesting: 12,
};
const PIECES: &str = "0 1 2 -1 99 4294967295 18446744073709551615 1e308 NaN é \" ' , : ; = \\ { } \
    [ ] < > - * ! / \n \n \t";

/// The variable `MUTATIONS` asks for a longer run.
fn mutate(files: &[&str]) {
    let rounds = std::env::var("MUTATIONS").map_or(300, |rounds| rounds.parse().unwrap());
    let random = &mut Pcg64::seed_from_u64(rounds);
    let words = files.iter().flat_map(|file| file.split_inclusive([' ', '\n', ',']));
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    let (pools, mut read_count) = ([pieces, words.collect()], 0);
    for _ in 0..rounds {
        let mut file = files.choose(random).unwrap().as_bytes().to_vec();
        for _ in 0..random.random_range(1..5) {
            let start = random.random_range(0..=file.len());
            let end = file.len().min(start + [0, 0, 1, 1, 4, 20].choose(random).unwrap());
            file.splice(start..end, pools.choose(random).unwrap().choose(random).unwrap().bytes());
        }
        let Upload { files, options, .. } = upload(&file);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let Ok(read) = read_files(&files, &options, &LIMITS) else { return 0 };
            read.records();
            let records = read.network.records.iter().flat_map(|records| records.iter());
            records.for_each(|it| {
                assert!(it.weight > 0.0 && (it.start.is_nan() || it.start <= it.end))
            });
            1
        }));
        read_count += outcome.unwrap_or_else(|_| panic!("{:?}", String::from_utf8_lossy(&file)));
    }
    assert!(read_count > rounds / 50, "the changes hardly get past the first line");
}

#[test]
fn dot() {
    mutate(&[DOT]);
}

#[test]
fn dl() {
    mutate(&[
        DL,
        "dl nr=2 nc=2\nrow labels embedded\ncolumn labels:\nx y\ndata:\na 1 0\nb 1 1",
        "dl n=3 format=nodelist1\nlabels:\na b c\ndata:\n1 2 3\n!\n2 1",
        "dl nr=3 nc=2 format=edgelist2\nlabels embedded\ndata:\na x 2\nb y\n",
        "dl n=3 format=lowerhalf\ndata:\n0\n1 0\n0 2 0\n",
    ]);
}

#[test]
fn pajek() {
    mutate(&[PAJEK, "*Vertices 3 1\n*Matrix :1 x\n0 1\n*Matrix :2 y\n-2 3\n"]);
}

#[test]
fn neo4j() {
    mutate(&[NEO4J]);
}

#[test]
fn tables_and_times() {
    mutate(&[
        "id,name,boss,since\n1,a,,2020\n2,b,1,2021\n3,c,1,1600000000\n4,d,2,20200131\n",
        "p,q,type,sign,start,end\na,b,x,1,1/2/2024 10:00 EST,2024-03-01T10:00+01:00\nb,c,y,-1,3/2/24,\n",
        "i,j,tie\n1,2,0\n1,3,1\n2,1,1\n2,3,0\n3,1,0\n3,2,1\n",
        "Ties\n\n,team,a,b,Total\n,,h,h,\na,x,0,1,1\nb,y,2,,2\nTotal,,2,1,3\n",
        "# directed: no\nparent,child\n,1\n1.0,2\n(2 rows)\n",
        "4 4\n2 3 4\n1 3\n1 2\n1\n",
        "<gexf><graph><edge source='a' target='b' intervals='[1,2];[4,5]'><spells><spell end='3'/></spells></edge></graph></gexf>",
    ]);
}
