use netland_network::Addition;

use super::*;
use crate::{Files, read};

fn file(content: &str) -> Option<InputFile> {
    (!content.is_empty()).then(|| InputFile::in_memory("file", content.as_bytes().to_vec()))
}

fn uploaded([links, nodes]: [&str; 2], options: &Options) -> Imported {
    let mut parsed = ImportOptions::default();
    options.iter().for_each(|(name, value)| parsed.set(name, value).unwrap());
    let files = Files { network: file(links).unwrap(), nodes: file(nodes) };
    read(&files, &parsed, &Limits::default()).unwrap()
}

/// Each of `first` and `next` is links and nodes.
fn updated(
    first: [&str; 2],
    option: Option<[&str; 2]>,
    next: [&str; 2],
) -> Result<Network, String> {
    let options =
        option.iter().map(|[name, value]| (name.to_string(), value.to_string())).collect();
    let Imported { network, report } = uploaded(first, &options);
    let precedent = Precedent { network: &network, report: &report, options: &options };
    let files = UpdateFiles { links: file(next[0]), nodes: file(next[1]) };
    let (update, _) = read_update(&files, &precedent, &Options::new(), &Limits::default())
        .map_err(|error| error.to_string())?;
    update.obstacle(&network).map_or(Ok(()), Err)?;
    Ok(network.extended(&[Addition::new(&network, &update, &[]).0]))
}

fn links(network: &Network) -> Vec<String> {
    let id = |node: u32| network.ids.get(node as usize);
    let mut links: Vec<String> = network
        .graph
        .links()
        .map(|it| format!("{}>{}:{}", id(it.source), id(it.target), it.weight))
        .collect();
    links.extend(network.records.iter().flat_map(|records| {
        records.iter().map(|it| {
            let name = records.type_names.get(usize::from(it.link_type));
            format!("{}>{} {name:?} {} {}", id(it.source), id(it.target), it.start, it.weight)
        })
    }));
    links.sort();
    links
}

#[test]
fn one_row_is_read_as_it_would_be_among_the_others() {
    for (head, rows, more) in [
        ("from,to,date\n", "a,b,25/01/2024\nb,a,26/01/2024\nb,c,27/01/2024\n", "c,a,01/02/2024\n"),
        ("source,target,type\n", "a,b,mail\nb,c,call\n", "c,d,call\n"),
        ("source,target,type\n", "a,b,mail\nb,c,call\n", "c,d,visit\n"),
        ("source,target,weight\n", "a,b,2\nb,c,-1\n", "c,d,3\na,b,1\n"),
        ("", "1 2 5\n2 3 7\n3 4 1\n", "4 5 2\n"),
    ] {
        let (first, next) = (format!("{head}{rows}"), format!("{head}{more}"));
        let whole = uploaded([&format!("{first}{more}"), ""], &Options::new()).network;
        assert_eq!(
            links(&updated([&first, ""], None, [&next, ""]).unwrap()),
            links(&whole),
            "{next}"
        );
    }
}

#[test]
fn another_layout_will_do_if_nothing_is_lost() {
    let first = ["from;to;weight;day\na;b;2;2024-01-01\nb;c;3;2024-01-02\n", ""];
    let next = "{\"source\": \"c\", \"target\": \"d\", \"weight\": 4, \"time\": \"2024-02-01\"}\n";
    assert!(links(&updated(first, None, [next, ""]).unwrap()).contains(&"c>d:4".into()));
    for (next, cause) in [
        ("from,to,weight\nc,d,4\n", "have none"),
        (
            "from,to,day\nc,d,2024-02-01\n",
            "have weights, from \"weight\", and the update's have none",
        ),
        ("from,to,weight,day\nc,d,4,7\n", "plain numbers"),
    ] {
        let message = updated(first, None, [next, ""]).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_node_table_keeps_the_networks_kinds_and_needs_no_link() {
    let first = ["source,target\na,b\nb,c\n", "id,zip,age\na,x1,30\nb,x1,41.5\nc,x2,52\n"];
    let kinds = Some(["kinds", "zip:categorical,age:numeric"]);
    for links in ["", "source,target\na,c\n"] {
        let network = updated(first, kinds, [links, "id,zip,age\nb,75,\n"]).unwrap();
        let cell = |name, node| network.column(name).unwrap().value(node).map(|it| it.to_string());
        assert_eq!(
            [cell("zip", 1), cell("age", 1), cell("age", 0)],
            [Some("75".into()), None, Some("30".into())]
        );
    }
    let message = updated(first, kinds, ["", "id,age\nb,old\n"]).unwrap_err();
    assert!(message.contains("\"age\" holds numbers in the network"), "{message}");
}

#[test]
fn a_node_table_alone_is_not_asked_for_the_columns_of_links() {
    let first =
        ["source,target,weight,type,date\na,b,2,mail,2024-01-01\nb,c,3,call,2024-01-02\n", ""];
    let network = updated(first, None, ["", "id,team\na,red\nd,blue\n"]).unwrap();
    assert_eq!(links(&network), links(&uploaded(first, &Options::new()).network));
    assert_eq!(network.column("team").unwrap().value(3).unwrap().to_string(), "blue");
}

#[test]
fn two_kinds_of_node_keep_their_ids_with_no_table() {
    let first = ["reader,book\n1,1\n2,1\n", "reader,age\n1,30\n2,40\n"];
    let network = updated(first, Some(["two_mode", "true"]), ["reader,book\n2,2\n", ""]).unwrap();
    assert_eq!(network.ids.texts().iter().collect::<Vec<_>>(), ["1", "2", "book 1", "book 2"]);
}

#[test]
fn min_weight_spares_a_pair_that_is_linked() {
    let first = ["source,target,weight\na,b,5\nb,c,4\n", ""];
    let next = ["source,target,weight\na,b,1\na,c,1\n", ""];
    assert_eq!(
        links(&updated(first, Some(["min_weight", "3"]), next).unwrap()),
        ["a>b:6", "b>c:4"]
    );
}
