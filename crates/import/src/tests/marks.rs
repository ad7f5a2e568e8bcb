//! The types, signs and times of links.

use netland_network::NumberUnit;

use super::*;

impl Imported {
    /// Such as `a-b friend 2024-01-31..2024-02-01 x2`, parted by commas.
    pub(super) fn records(&self) -> String {
        let Some(records) = &self.network.records else { return "none".into() };
        let id = |node| self.network.ids.get(node as usize);
        let time = |time| records.time_unit.format(time);
        let texts = records.iter().map(|it| {
            assert!(self.network.graph.has_link(it.source as usize, it.target as usize));
            let parts = [
                Some(format!("{}-{}", id(it.source), id(it.target))),
                records.type_names.get(usize::from(it.link_type)).cloned(),
                (it.end > it.start)
                    .then(|| format!("{}..{}", time(it.start), time(it.end)))
                    .or((!it.start.is_nan()).then(|| time(it.start))),
                (it.weight != 1.0).then(|| format!("x{}", it.weight)),
            ];
            parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
        });
        texts.collect::<Vec<_>>().join(", ")
    }
}

#[track_caller]
fn assert_records(cases: &[(&str, &str)]) {
    for (file, records) in cases {
        assert_eq!(upload(file).read().records(), *records, "{file}");
    }
}

#[test]
fn types_and_signs_come_from_columns_and_weights() {
    assert_records(&[
        ("source,target,weight\na,b,2\nb,c,1", "none"),
        ("source,target,type\na,b,x\nb,c,x", "none"),
        ("source,target,type\na,b,x\na,b,X\na,b,y\nb,c,", "a-b x x2, a-b y, b-c untyped"),
        ("Source,Target,Type,Kind\na,b,Directed,x\nb,c,Undirected,y", "a-b x, b-c y, c-b y"),
        (":START_ID,:END_ID,:TYPE\na,b,KNOWS\nb,c,LIKES", "a-b KNOWS, b-c LIKES"),
        ("ann likes bob\nbob hates cy\ncy likes ann", "ann-bob likes, ann-cy likes, bob-cy hates"),
        ("a b {'type': 'x', 'weight': 2}\nb c {'type': 'y'}", "a-b x x2, b-c y"),
        ("source,target,sign\na,b,1\nb,c,-1\nc,d,+", "a-b positive, b-c negative, c-d positive"),
        ("source,target,weight\na,b,2\nb,c,-3", "a-b positive x2, b-c negative x3"),
        ("source,target,type,weight\na,b,x,1\nb,c,x,-1", "a-b x, b-c x (negative)"),
    ]);
    let sif = named("a.sif", "a pp b c\nb pd c").read();
    assert_eq!(sif.records(), "a-b pp, a-c pp, b-c pd");
}

#[test]
fn a_pair_whose_weights_cancel_is_a_link() {
    let read = upload("source,target,weight\na,b,1\nb,a,-1").with("directed=false").read();
    assert_eq!(read.links(), "a-b:0");
    assert_eq!(read.records(), "a-b negative, a-b positive");
}

#[test]
fn options_choose_the_columns_or_none() {
    let file = "source,target,type,how,date,n\na,b,x,p,2024-01-31,5\nb,c,y,q,2024-02-01,7";
    assert_eq!(upload(file).with("link_type=none&time=none").read().records(), "none");
    assert_eq!(upload(file).with("link_type=how&time=n").read().records(), "a-b p 5, b-c q 7");
    assert_eq!(upload(file).with("min_weight=6&time=none").read().records(), "none");
    upload(file).with("time=how").refused("holds no dates or numbers");
    upload(file).with("link_type=colour").refused("no column");
    upload(r#"{"links":[{"source":"a","target":"b"}]}"#).with("time=when").refused("`time`");
}

#[test]
fn rare_types_are_joined_and_captions_are_no_types() {
    let rows = |types: usize| -> String {
        let rows = (0..900).map(|row| format!("{row},{},t{}\n", row + 1, row % types));
        "source,target,type\n".to_owned() + &rows.collect::<String>()
    };
    let records = upload(rows(300)).read().noting("46 rarest").network.records.unwrap();
    assert_eq!(records.type_names.len(), 255);
    assert_eq!(records.types.iter().filter(|&&code| code == 254).count(), 3 * 46);
    assert_eq!(upload(rows(900)).read().noting("hardly repeat").records(), "none");
}

#[test]
fn times_are_read_as_people_write_them() {
    let spellings = [
        ("2024-01-31T15:30:00+02:00", "2024-01-31 13:30:00"),
        ("2024-01-31 08:30:00 EST", "2024-01-31 13:30:00"),
        ("2024-01-31T14:30:00+01:00[Europe/Paris]", "2024-01-31 13:30:00"),
        ("\"Wed, 31 Jan 2024 05:30:00 -0800 (PST)\"", "2024-01-31 13:30:00"),
        ("Wed Jan 31 13:30:00 +0000 2024", "2024-01-31 13:30:00"),
        ("1706707800", "2024-01-31 13:30:00"),
        ("1706707800000", "2024-01-31 13:30:00"),
        ("31/01/2024", "2024-01-31"),
        ("01/31/2024", "2024-01-31"),
        ("20240131", "2024-01-31"),
        ("2024", "2024-01-01"),
        ("28820", "28820"),
    ];
    for (written, time) in spellings {
        let read = upload(format!("source,target,time\na,b,{written}")).read();
        assert_eq!(read.records(), format!("a-b {time}"), "{written}");
        let is_date = read.network.records.unwrap().time_unit == NumberUnit::Date;
        assert_eq!(is_date, time.contains('-'));
    }
    assert_records(&[
        ("from,to,date,time\na,b,2024-01-31,13:30", "a-b 2024-01-31 13:30:00"),
        ("from,to,start,end\na,b,1,5\nb,c,3,\nc,d,,2", "a-b 1..5, b-c 3..5, c-d 1..2"),
        ("1 2 1 1706659200\n2 3 1 1706659200", "1-2 2024-01-31, 2-3 2024-01-31"),
    ]);
    let read = upload("source,target,date\na,b,2024-01-31\nb,c,\nc,d,soon").read();
    assert_eq!(read.noting("2 links with no time. \"soon\"").records(), "a-b 2024-01-31, b-c, c-d");
}

#[test]
fn a_late_date_decides_the_order_of_day_and_month() {
    let file = format!("source,target,date\n{}b,c,13/02/2024", "a,b,01/02/2024\n".repeat(2000));
    assert_eq!(upload(file).read().records(), "a-b 2024-02-01 x2000, b-c 2024-02-13");
}

#[test]
fn attributes_and_spells_give_types_and_times() {
    assert_records(&[
        (
            r#"{"links":[{"source":"a","target":"b"},
            {"source":"b","target":"c","relation":"x","year":2020}]}"#,
            "a-b untyped, b-c x 2020-01-01",
        ),
        (
            r#"{"type":"relationship","label":"KNOWS","start":{"id":"a"},"end":{"id":"b"}}
            {"type":"relationship","label":"LIKES","start":{"id":"b"},"end":{"id":"c"}}"#,
            "a-b KNOWS, b-c LIKES",
        ),
        (
            "graph [ edge [ source 1 target 2 sign -1 ] edge [ source 2 target 3 sign 1 ] ]",
            "1-2 negative, 2-3 positive",
        ),
        (
            r#"<graphml><key id="k" for="edge" attr.name="time"/><graph>
            <edge source="a" target="b"><data key="k">7</data></edge></graph></graphml>"#,
            "a-b 7",
        ),
    ]);
    let read = upload(
        r#"<gexf><graph mode="dynamic"><edges>
        <edge source="a" target="b" type="undirected" kind="x">
          <spells><spell start="1" end="2"/><spell start="4"/></spells></edge>
        <edge source="b" target="c" kind="y" start="3" end="9"/>
        <edge source="c" target="d" kind="y"><spells><spell timestamp="5"/></spells></edge>
        </edges></graph></gexf>"#,
    )
    .read();
    assert_eq!(read.records(), "a-b x 1..2, a-b x 4..9, b-c y 3..9, c-d y 5");
    assert_eq!(read.links(), "a-b b-c c-d");
}

#[test]
fn a_log_too_long_for_its_times_is_still_read() {
    let rows: String = (0..30).map(|time| format!("a,b,{time}\n")).collect();
    let log = || {
        upload(format!("source,target,time\n{rows}"))
            .within(Limits { links: 40, ..Limits::default() })
    };
    assert_eq!(log().read().noting("Left out the links' types and times").records(), "none");
    log().with("time=time").refused("`time=none`");
}
