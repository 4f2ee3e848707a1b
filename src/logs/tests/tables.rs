//! Cells, times and lifecycles in tables.

use super::{assert_refused, read, read_with};
use crate::logs::Lifecycle;

/// 2024-01-01 at midnight, in seconds.
const NEW_YEAR: i64 = 1_704_067_200;
const HOUR: i64 = 3600;

#[test]
fn spaces_count_only_inside_quotes() {
    read("case, activity, kind, amount\n 1 , A , gold , 5 \n1,B,\" gold \", \n1, \"A\", \"a\"\"b\" ,\n")
        .assert(&["1: A{amount=5,kind=gold} B{kind= gold } A{kind=a\"b}"], "");
}

#[test]
fn a_word_for_no_value_is_a_text_in_quotes_or_if_a_guard_has_it() {
    read("case,activity,kind\n1,A,NA\n1,A,nan\n1,A,\"NA\"\n1,A,NULL\n1,A,Nan\n")
        .assert(&["1: A A A{kind=NA} A{kind=NULL} A{kind=Nan}"], "`NA` was read as no value of `kind`");
    read("case,activity,note,kind\n1,A,\"a\n\"\"b,\",\"NA\"\n1,B,\"\"\"\",NA\n")
        .assert(&["1: A{kind=NA} B"], "`NA`");
}

#[test]
fn a_code_that_became_a_float_is_the_nets_string() {
    read("case,activity,kind\n1,A,12.0\n1,A,7\n1,A,13.0\n")
        .assert(&["1: A{kind=12} A{kind=7.0} A{kind=13.0}"], "");
}

#[test]
fn a_header_may_have_any_length() {
    let filler = "a long name of a column,".repeat(10_000);
    read(format!("{filler}case,activity,kind\r{}1,A,\"a\rb\"\r", ",".repeat(10_000)))
        .assert(&["1: A{kind=a\rb}"], "");
}

#[test]
fn a_date_and_an_hour_are_one_time() {
    let names = [
        "date,time",
        "Start Date,Start Time",
        "end_date,end_time",
        "Event Date,Time",
        "day,time",
        "Date,Hour",
    ];
    for (names, days) in names
        .into_iter()
        .zip([["2024-01-02", "2024-01-01"], ["20240102", "20240101"], ["45293", "45292"]].into_iter().cycle())
    {
        for hours in [
            ["000900", "153000"],
            ["900", "153000"],
            ["0.09", "15.3"],
            ["9", "1530"],
            ["0:09", "3:30 PM"],
            ["0.00625", "0.6458333333"],
        ] {
            let log = format!(
                "case,activity,{names}\n1,B,{},{}\n1,A,{},{}\n",
                days[0], hours[0], days[1], hours[1]
            );
            let reading = read(&log);
            reading.assert(&["1: A B"], "");
            assert_eq!(
                reading.times,
                [Some(NEW_YEAR + 15 * HOUR + 1800), Some(NEW_YEAR + 24 * HOUR + 540)],
                "{log}"
            );
        }
    }
    let log = "case;activity;Datum;Uhrzeit\n1;B;13.01.2024;10:00\n1;A;13.01.2024;09:00\n";
    for name in ["Datum", "Uhrzeit"] {
        read_with(&["A"], log, |columns| columns.time = Some(name.into())).unwrap().assert(&["1: A B"], "");
    }
    assert_refused("case,activity,date,time\n1,A,,150000\n", "`150000` is no time");
}

#[test]
fn numbers_beside_a_date_are_hours_in_all_rows_or_in_none() {
    read("case,activity,date,time\n1,B,2024-01-01,1000000\n1,A,2024-01-01,5\n").assert(&["1: A B"], "");
    assert_refused("case,activity,date,time\n1,A,2024-01-01,5\n1,B,2024-01-01,75\n", "`75` is no time");
    assert_refused(
        "case,activity,date,time\n1,A,2024-01-01,15.30\n1,B,2024-01-01,1600\n",
        "`15.30` is no time",
    );
}

#[test]
fn a_date_that_may_be_an_attribute_orders_nothing() {
    read("case,activity,end date\n1,A,2024-02-01\n1,B,\n").assert(&["1: A B"], "--time-column 'end date'");
    assert_refused("case,activity,due date,time\n1,A,2024-02-01,10:00\n", "`10:00` is no time");
}

#[test]
fn a_name_has_no_padding_and_no_line_break() {
    read("case,activity\n1\0,A\0\0\n1,B\n").assert(&["1: A B"], "");
    assert_refused("case,activity\n1,\"A\nB\"\n", "`activity` has a line break");
}

#[test]
fn a_whole_time_needs_no_date_beside_it() {
    for time in ["2024-01-01 00:00", "1704067200", "01-01-2024", "01.01.2024", "1/1/24 0:00"] {
        assert_eq!(
            read(format!("case,activity,date,time\n1,A,2020-05-05,{time}\n")).times,
            [Some(NEW_YEAR)],
            "{time}"
        );
    }
}

#[test]
fn numbers_are_times_in_the_unit_that_fits() {
    for time in [
        "45292.5",
        "1704110400",
        "1704110400.25",
        "1.7041104e9",
        "1704110400000",
        "1704110400000000",
        "1704110400000000000",
        "20240101120000",
    ] {
        assert_eq!(
            read(format!("case,activity,time\n1,A,{time}\n")).times,
            [Some(NEW_YEAR + 12 * HOUR)],
            "{time}"
        );
    }
    let ranks = read("case,activity,time\n1,B,9999\n1,A,-1\n1,A,10000\n1,B,100000\n");
    assert_eq!((ranks.cases, ranks.times), (vec!["1: A B A B".to_owned()], vec![None; 4]));
}

#[test]
fn times_order_events_to_the_nanosecond_and_to_the_last_year() {
    let times = [
        "9999-12-31",
        "2024-01-01T24:00:00.000000000",
        "2024-01-01 23:59:59.999999998",
        "2024-01-01 23:59:59.999999997",
    ];
    let rows: String =
        times.iter().zip(["D", "C", "B", "A"]).map(|(time, name)| format!("1,{name},{time}\n")).collect();
    read(format!("case,activity,time\n{rows}")).assert(&["1: A B C D"], "");
}

#[test]
fn an_empty_end_time_is_the_start_time() {
    read("case,activity,start time,end time\n1,B,2024-01-02,\n1,A,2023-12-01,2024-01-01\n1,C,2023-11-01,2024-01-03\n")
        .assert(&["1: A B C"], "");
    assert_refused("case,activity,start time,end time\n1,A,,\n", "this row has no `end time`");
}

#[test]
fn celonis_breaks_ties() {
    read("_CASE_KEY,ACTIVITY_EN,EVENTTIME,_SORTING\n1,C,2024-01-02,1\n1,B,2024-01-01,10\n1,A,2024-01-01,9\n")
        .assert(&["1: A B C"], "");
}

#[test]
fn an_unused_time_gets_a_flag_that_can_be_pasted() {
    for (names, cells, flag) in [
        ("event_ts", "1704189600", "--time-column event_ts"),
        ("started at,done at", "2024-01-01,2024-01-02", "--time-column 'done at'"),
    ] {
        read(format!("case,activity,{names}\n1,A,{cells}\n")).assert(&["1: A"], flag);
    }
    read("case,activity,cost,due\n1,A,17.5,1970-01-01\n").assert(&["1: A{due=0}"], "");
}

#[test]
fn a_number_for_a_date_gets_a_note_unless_it_is_milliseconds() {
    for (cell, note) in [
        ("45292", "Excel's serial numbers"),
        ("1704067200", "as seconds"),
        ("1704067200000", ""),
        ("20240101", ""),
    ] {
        read(format!("case,activity,due\n1,A,{cell}\n")).assert(&["1: A{due=1704067200000}"], note);
    }
}

#[test]
fn booleans_have_many_spellings() {
    for [yes, no] in [["t", "f"], ["Y", "N"], ["yes", "no"], ["TRUE", "False"], ["1", "0"]] {
        read(format!("case,activity,ok\n1,A,{yes}\n1,B,{no}\n")).assert(&["1: A{ok=true} B{ok=false}"], "");
    }
}

#[test]
fn what_is_not_finite_is_no_value() {
    for cell in ["INF", "-inf", "NaN", "Infinity"] {
        read(format!("case,activity,amount\n1,A,{cell}\n")).assert(&["1: A"], "no value of `amount`");
    }
}

#[test]
fn lifecycle_complete_drops_the_other_events() {
    for name in ["lifecycle:transition", "lifecycle_id", "registration_type", "status"] {
        let log = format!(
            "case,activity,{name},amount,case:kind\n1,A,start,1,x\n1,A,COMPLETE,2,\n1,B,,,\n2,A,schedule,,\n"
        );
        read(&log).assert(&["1{kind=x}: A{amount=1} A{amount=2} B", "2: A"], "--lifecycle complete");
        let complete = read_with(&["A"], &log, |columns| columns.lifecycle = Lifecycle::Complete).unwrap();
        complete.assert(&["1{kind=x}: A{amount=2} B", "2:"], "");
    }
}

#[test]
fn activities_take_or_lose_their_lifecycle_as_the_labels_do() {
    let log = "case,activity,lifecycle\n1,A,start\n1,A,\n1,B+complete,\n1,C++,\n";
    let reading = read_with(&["A+start", "A+COMPLETE", "B", "C++"], log, |_| {}).unwrap();
    reading.assert(&["1: A+start A+COMPLETE B C++"], "");
}

#[test]
fn a_table_without_cases_is_refused() {
    assert_refused("case,activity\n,\n", "has no case");
    assert_refused("ocel:eid,ocel:activity,ocel:type:order\ne1,A,['o1']\n", "object-centric");
    assert_refused("{\n \"objectTypes\": []}", "object-centric");
    assert_refused("[{\"case\": 1, \"activity\": \"A\"}]", "JSON");
}
