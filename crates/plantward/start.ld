/* Made by packaging/start_order.py. Patterns that no longer match cost memory, and nothing else. */
SECTIONS {
.text.start : {
*.aho_corasick.*(.text._ZN6memchr4arch6x86_644avx210packedpair6Finder14with_pair_impl*)
*.alloc.*(.text.*)
*.anyhow.*(.text._RNvXs*)
*.arrow_array.*(.text._RNv*)
*.arrow_data.*(.text._RNv*)
*.arrow_schema.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.axum.*(.text._RNvXs* .text._ZN1* .text._ZN36_$LT$T$u20$as$u20$core..any..Any$GT$7type_id* .text._ZN4* .text._ZN5*
  .text._ZN7matchit6params6Params16for_each_key_mut* .text._ZN9*
  .text.unlikely._ZN9hashbrown3raw21RawTable$LT$T$C$A$GT$14reserve_rehash*)
*.axum_core.*(.text._*)
*.bytes.*(.text.*)
*.calamine.*(.text._RNvXs_NtNtCsgEmfK2I1SDS_4core3str7patternNtB4_12CharSearcherNtB4_8Searcher10next_match*)
*.chrono.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.clap_builder.*(.text._RNv*
  .text._ZN102_$LT$core..iter..adapters..map..Map$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$*
  .text._ZN111_$LT$alloc..vec..Vec$LT$T$GT$$u20$as$u20$alloc..vec..spec_from_iter_nested..SpecFromIterNested$LT$T$C$I$GT$$GT$9from_iter*
  .text._ZN126_$LT$clap_builder..builder..value_parser..BoolValueParser$u20$as$u20$clap_builder..builder..value_parser..TypedValueParser$GT$9parse_ref*
  .text._ZN129_$LT$clap_builder..builder..value_parser..PathBufValueParser$u20$as$u20$clap_builder..builder..value_parser..TypedValueParser$GT$5parse*
  .text._ZN12clap_builder4util* .text._ZN12clap_builder6output5usage5Usage23get_required_usage_from*
  .text._ZN12clap_builder6parser* .text._ZN12clap_builder7* .text._ZN36_$LT$T$u20$as$u20$core..any..Any$GT$7type_id*
  .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN4core3ptr62drop_in_place$LT$clap_builder..parser..parser..ParseResult$GT$*
  .text._ZN4core3ptr75drop_in_place$LT$clap_builder..parser..matches..arg_matches..ArgMatches$GT$*
  .text._ZN73_$LT$P$u20$as$u20$clap_builder..builder..value_parser..AnyValueParser$GT$* .text.unlikely._ZN*)
*.clap_complete.*(.text._RNvXsZ_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt5Write*)
*.clap_lex.*(.text._ZN8clap_lex9ParsedArg8to_short*)
*.clap_mangen.*(.text._RNvXs*)
*.commonware_consensus.*(.text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.commonware_resolver.*(.text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.commonware_runtime.*(.text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text._ZN9hashbrown3raw13RawTableInner17find_insert_index*)
*.commonware_storage.*(.text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.compact_str.*(.text._ZN61_$LT$compact_str..CompactString$u20$as$u20$core..cmp..Ord$GT$3cmp*)
*.constellation.*(.text._RNv* .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*)
*.core.*(.text._RINvNtNtCsgEmfK2I1SDS_4core3fmt5float32float_to_decimal_common_shortestdEB6_*
  .text._RNCINvMNtNtCsgEmfK2I1SDS_4core3net6parserNtB5_6Parser11read_numbertE0B9_* .text._RNvM*
  .text._RNvNtCsgEmfK2I1SDS_4core3fmt5write* .text._RNvNtNtCsgEmfK2I1SDS_4core*
  .text._RNvNtNtNtNtCsgEmfK2I1SDS_4core3num7flt2dec8strategy5grisu19format_shortest_opt*
  .text._RNvNvMsa_NtCsgEmfK2I1SDS_4core3fmtNtB7_9Formatter12pad_integral12write_prefix* .text._RNvX*)
*.core_detect.*(.text._RNvNtNtNtCsgEmfK2I1SDS_4core9core_arch3x865xsave7__xgetbv*)
*.crc32fast.*(.text.*)
*.crc_fast.*(.text._RNvXs2_NtNtCsjrHSEGnQ3l9_3std4hash6randomNtB5_13DefaultHasherNtNtCsgEmfK2I1SDS_4core4hash6Hasher5write*)
*.criterion.*(.text.unlikely._ZN5alloc7raw_vec*)
*.flate2.*(.text._ZN6flate22gz9GzBuilder11into_header*)
*.foldhash.*(.text.unlikely._ZN8foldhash*)
*.getrandom.*(.text.unlikely._ZN9getrandom8backends27linux_android_with_fallback4init*)
*.http.*(.text.*)
*.httparse.*(.text._ZN8httparse*)
*.httpdate.*(.text._ZN63_$LT$httpdate..date..HttpDate$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN93_$LT$httpdate..date..HttpDate$u20$as$u20$core..convert..From$LT$std..time..SystemTime$GT$$GT$4from*)
*.hyper.*(.text._RNvXs2_NtNtCsjrHSEGnQ3l9_3std4hash6randomNtB5_13DefaultHasherNtNtCsgEmfK2I1SDS_4core4hash6Hasher5write*
  .text._ZN4core3* .text._ZN4http6header* .text._ZN5bytes5bytes11static_drop* .text._ZN5hyper5proto2h14conn5State5close*
  .text._ZN5hyper7headers14* .text._ZN67_$LT$hyper..body..incoming..Incoming$u20$as$u20$http_body..Body$GT$10poll_frame*
  .text._ZN68_$LT$hyper..common..date..CachedDate$u20$as$u20$core..fmt..Write$GT$9write_str*
  .text._ZN85_$LT$hyper..proto..h1..dispatch..SenderDropGuard$u20$as$u20$core..ops..drop..Drop$GT$4drop*
  .text._ZN85_$LT$hyper..proto..h1..role..Server$u20$as$u20$hyper..proto..h1..Http1Transaction$GT$*
  .text._ZN96_$LT$http..header..map..ValueIter$LT$T$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text.unlikely._ZN3std3sys12thread_local6native4lazy20Storage$LT$T$C$D$GT$16get_or_init_slow*)
*.hyper_util.*(.text._ZN*)
*.jiff.*(.text._ZN4jiff3fmt6buffer14BorrowedBuffer14write_fraction*
  .text._ZN4jiff3fmt8friendly6parser10SpanParser10parse_span3imp* .text._ZN4jiff3fmt8temporal7printer15DateTimePrinter1*
  .text._ZN4jiff4span14SpanRelativeTo11to_relative* .text._ZN4jiff4span4Span21to_invariant_duration*)
*.jsonwebtoken.*(.text._RNvXsZ_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt5Write*)
*.lettre.*(.text._RNvXs*)
*.matchit.*(.text._ZN*)
*.memchr.*(.text._ZN6memchr4arch6x86_644avx2* .text._ZN6memchr4arch6x86_646memchr11memchr*
  .text._ZN6memchr6memmem8searcher18searcher_kind_avx2*)
*.mio.*(.text._ZN*)
*.mio_serial.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.opcua_client.*(.text._RNvNtCslNYArtu3iFV_5alloc5boxed14box_new_uninit*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.opcua_core.*(.text._RNv*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.opcua_core_namespace.*(.text._RNvNtCslNYArtu3iFV_5alloc5boxed14box_new_uninit*)
*.opcua_crypto.*(.text._RNvNtCslNYArtu3iFV_5alloc5boxed14box_new_uninit*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.opcua_nodes.*(.text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.opcua_server.*(.text._RNv*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.opcua_types.*(.text._RNvNtCslNYArtu3iFV_5alloc5boxed14box_new_uninit*
  .text._RNvXs_NtNtCsgEmfK2I1SDS_4core3str7patternNtB4_12CharSearcherNtB4_8Searcher10next_match*
  .text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.parking_lot.*(.text._ZN* .text.unlikely._ZN11parking_lot11raw_condvar10RawCondvar15notify_*
  .text.unlikely._ZN11parking_lot7condvar7Condvar15notify_* .text.unlikely._ZN11parking_lot9raw_mutex8RawMutex*
  .text.unlikely._ZN3std3sys12thread_local6native4lazy20Storage$LT$T$C$D$GT$16get_or_init_slow*)
*.parking_lot_core.*(.text.*)
*.parquet.*(.text._ZN5bytes5bytes11static_drop*)
*.pco.*(.text._RNvXs2_NtNtCsjrHSEGnQ3l9_3std4hash6randomNtB5_13DefaultHasherNtNtCsgEmfK2I1SDS_4core4hash6Hasher5write*
  .text._ZN3pco10bit_writer18BitWriter$LT$W$GT$*
  .text._ZN3pco10data_types6signed74_$LT$impl$u20$pco..data_types..number_priv..NumberPriv$u20$for$u20$i64$GT$1*
  .text._ZN3pco10histograms25HistogramBuilder$LT$L$GT$23apply_quicksort_recurse* .text._ZN3pco10standalone*
  .text._ZN3pco12chunk_config10PagingSpec10n_per_page*
  .text._ZN3pco23chunk_latent_compressor30ChunkLatentCompressor$LT$L$GT$3new*
  .text._ZN3pco25compression_intermediates18choose_winning_bid* .text._ZN3pco3ans*
  .text._ZN3pco7wrapped16chunk_compressor1* .text._ZN3pco7wrapped16chunk_compressor33delta_encode_and_build_page_infos*
  .text._ZN3pco8metadata11dyn_latents10DynLatents21write_uncompressed_to* .text._ZN3pco8metadata5chunk9ChunkMeta*
  .text._ZN4core3* .text._ZN77_$LT$pco..metadata..dyn_latents..DynLatents$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN90_$LT$alloc..boxed..Box$LT$F$C$A$GT$$u20$as$u20$core..ops..function..FnOnce$LT$Args$GT$$GT$9call_once*
  .text.unlikely._ZN5alloc7raw_vec*)
*.pem.*(.text._RNvXs*)
*.percent_encoding.*(.text._ZN16percent_encoding1*)
*.plantward.*(.text._RNv*
  .text._ZN102_$LT$core..iter..adapters..map..Map$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN106_$LT$core..iter..adapters..chain..Chain$LT$A$C$B$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN11* .text._ZN12clap_builder4util8flat_map20FlatMap$LT$K$C$V$GT$12remove_entry*
  .text._ZN12clap_builder6parser* .text._ZN12clap_builder7builder3arg3Arg12value_parser*
  .text._ZN12tracing_core10subscriber10Subscriber*
  .text._ZN135_$LT$clap_builder..builder..value_parser..EnumValueParser$LT$E$GT$$u20$as$u20$clap_builder..builder..value_parser..TypedValueParser$GT$9parse_ref*
  .text._ZN140_$LT$clap_builder..builder..value_parser..RangedI64ValueParser$LT$T$GT$$u20$as$u20$clap_builder..builder..value_parser..TypedValueParser$GT$9parse_ref*
  .text._ZN15plantward_store5state6writer11StateWriter5start*
  .text._ZN16plantward_engine5owner89_$LT$impl$u20$plantward_model..federation..Owner$u20$for$u20$plantward_engine..Engine$GT$7control*
  .text._ZN36_$LT$T$u20$as$u20$core..any..Any$GT$7type_id* .text._ZN3std2rt10lang_start28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN3std3sys9backtrace28__rust_begin_short_backtrace*
  .text._ZN3std4sync4once4Once15call_once_force28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN3std6thread9lifecycle18JoinInner$LT$T$GT$4join* .text._ZN42_$LT$$RF$T$u20$as$u20$core..fmt..Debug$GT$3fmt*
  .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN48_$LT$F$u20$as$u20$tracing_core..field..Visit$GT$12record_debug* .text._ZN4core3ops8function*
  .text._ZN4core3ptr10* .text._ZN4core3ptr11*
  .text._ZN4core3ptr122drop_in_place$LT$tokio..time..timeout..Timeout$LT$plantward_field..field..Field..stop..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr127drop_in_place$LT$core..option..Option$LT$alloc..vec..into_iter..IntoIter$LT$clap_builder..util..any_value..AnyValue$GT$$GT$$GT$*
  .text._ZN4core3ptr129drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..tag..TagId$C$plantward_model..command..Kept$GT$$GT$*
  .text._ZN4core3ptr130drop_in_place$LT$*
  .text._ZN4core3ptr131drop_in_place$LT$tokio..sync..mpsc..chan..Chan$LT$plantward..host..federation..News$C$tokio..sync..mpsc..bounded..Semaphore$GT$$GT$*
  .text._ZN4core3ptr134drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$plantward_cluster..links..Neighbour$GT$$GT$*
  .text._ZN4core3ptr135drop_in_place$LT$tokio..task..join_set..JoinSet$LT$$LP$plantward_model..command..Ticket$C$plantward_model..command..Verdict$RP$$GT$$GT$*
  .text._ZN4core3ptr139drop_in_place$LT$tokio..* .text._ZN4core3ptr15* .text._ZN4core3ptr16*
  .text._ZN4core3ptr175drop_in_place$LT$alloc..boxed..Box$LT$std..sync..mpmc..counter..Counter$LT$std..sync..mpmc..list..Channel$LT$plantward_northbound..notifications..worker..Input$GT$$GT$$GT$$GT$*
  .text._ZN4core3ptr176drop_in_place$LT$plantward_store..state..writer..StateWriter..start$LT$plantward..host..storage..Storage..open..$u7b$$u7b$closure$u7d$$u7d$$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr182drop_in_place$LT$lock_api..mutex..Mutex$LT$parking_lot..raw_mutex..RawMutex$C$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$std..time..Instant$GT$$GT$$GT$*
  .text._ZN4core3ptr185drop_in_place$LT$lock_api..mutex..Mutex$LT$parking_lot..raw_mutex..RawMutex$C$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$alloc..string..String$GT$$GT$$GT$*
  .text._ZN4core3ptr187drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$$LP$plantward_model..name..Name$C$plantward_model..command..CommandId$RP$$C$plantward_cluster..commands..orders..Press$GT$$GT$*
  .text._ZN4core3ptr188drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$$LP$plantward_model..automation..RoutineKind$C$plantward_model..name..Name$RP$$C$plantward_engine..automation..run..Run$GT$$GT$*
  .text._ZN4core3ptr198drop_in_place$LT$tokio..util..idle_notified_set..IdleNotifiedSet$LT$tokio..runtime..task..join..JoinHandle$LT$$LP$plantward_model..command..Ticket$C$plantward_model..command..Verdict$RP$$GT$$GT$$GT$*
  .text._ZN4core3ptr200drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$$LP$alloc..sync..Arc$LT$plantward_field..slot..Slot$GT$$C$$LP$$RF$str$C$alloc..string..String$RP$$RP$$GT$$GT$*
  .text._ZN4core3ptr202drop_in_place$LT$tokio..util..idle_notified_set..IdleNotifiedSet$LT$tokio..runtime..task..join..JoinHandle$LT$core..result..Result$LT$plantward..host..reloading..Prepared$C$anyhow..Error$GT$$GT$$GT$$GT$*
  .text._ZN4core3ptr205drop_in_place$LT$lock_api..mutex..Mutex$LT$parking_lot..raw_mutex..RawMutex$C$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$plantward_reports..schedule..shelf..Shelf$GT$$GT$$GT$*
  .text._ZN4core3ptr214drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..tag..TagId$C$$LP$alloc..sync..Arc$LT$plantward_model..formula..Formula$GT$$C$plantward_model..formula..memory..FormulaMemory$RP$$GT$$GT$*
  .text._ZN4core3ptr221drop_in_place$LT$tokio..runtime..task..core..Cell$LT$plantward..host..federation..clerk..Clerk..report..$u7b$$u7b$closure$u7d$$u7d$$C$alloc..sync..Arc$LT$tokio..runtime..scheduler..multi_thread..handle..Handle$GT$$GT$$GT$*
  .text._ZN4core3ptr223drop_in_place$LT$tokio..runtime..task..core..Cell$LT$plantward..host..federation..sockets..Sockets..dial..$u7b$$u7b$closure$u7d$$u7d$$C$alloc..sync..Arc$LT$tokio..runtime..scheduler..multi_thread..handle..Handle$GT$$GT$$GT$*
  .text._ZN4core3ptr23*
  .text._ZN4core3ptr269drop_in_place$LT$tokio..runtime..task..core..Cell$LT$tokio..runtime..blocking..task..BlockingTask$LT$plantward..host..reporting..Reporting..stop..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$tokio..runtime..blocking..schedule..BlockingSchedule$GT$$GT$*
  .text._ZN4core3ptr271drop_in_place$LT$tokio..runtime..task..core..Cell$LT$tokio..runtime..blocking..task..BlockingTask$LT$plantward_northbound..forward..Forwards..stop..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$tokio..runtime..blocking..schedule..BlockingSchedule$GT$$GT$*
  .text._ZN4core3ptr338drop_in_place$LT$alloc..collections..btree..dedup_sorted_iter..DedupSortedIter$LT$$LP$$RF$str$C$alloc..string..String$RP$$C$alloc..sync..Arc$LT$plantward_field..channel..Channel$GT$$C$alloc..vec..into_iter..IntoIter$LT$$LP$$LP$$RF$str$C$alloc..string..String$RP$$C$alloc..sync..Arc$LT$plantward_field..channel..Channel$GT$$RP$$GT$$GT$$GT$*
  .text._ZN4core3ptr385drop_in_place$LT$$LP$tokio..future..maybe_done..MaybeDone$LT$plantward..host..notifying..Notifying..stop..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$tokio..future..maybe_done..MaybeDone$LT$plantward..host..reporting..Reporting..stop..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$tokio..future..maybe_done..MaybeDone$LT$plantward..host..forwarding..Forwarding..stop..$u7b$$u7b$closure$u7d$$u7d$$GT$$RP$$GT$*
  .text._ZN4core3ptr43drop_in_place$LT$plantward_store..Store$GT$*
  .text._ZN4core3ptr440drop_in_place$LT$core..option..Option$LT$std..sync..once_lock..OnceLock$LT$alloc..vec..Vec$LT$alloc..sync..Arc$LT$plantward..logging..sink..Sink$GT$$GT$$GT$..initialize$LT$std..sync..once_lock..OnceLock$LT$alloc..vec..Vec$LT$alloc..sync..Arc$LT$plantward..logging..sink..Sink$GT$$GT$$GT$..get_or_init$LT$plantward..logging..start..$u7b$$u7b$closure$u7d$$u7d$$GT$..$u7b$$u7b$closure$u7d$$u7d$$C$$u21$$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr45drop_in_place$LT$plantward* .text._ZN4core3ptr46drop_in_place$LT$plantward_cluster..Output$GT$*
  .text._ZN4core3ptr48drop_in_place$LT$plantward* .text._ZN4core3ptr49drop_in_place$LT$plantward_engine..*
  .text._ZN4core3ptr5* .text._ZN4core3ptr6* .text._ZN4core3ptr7* .text._ZN4core3ptr82drop_in_place$LT$*
  .text._ZN4core3ptr83drop_in_place$LT$*
  .text._ZN4core3ptr84drop_in_place$LT$alloc..vec..drain..Drain$LT$plantward_model..sample..Sample$GT$$GT$*
  .text._ZN4core3ptr85drop_in_place$LT$* .text._ZN4core3ptr9* .text._ZN4core3str21_$LT$impl$u20$str$GT$1*
  .text._ZN4core5error5Error5cause* .text._ZN53_$LT$http..uri..Uri$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN5alloc11collections5btree3map25*
  .text._ZN5alloc11collections5btree6remove259_$LT$impl$u20$alloc..collections..btree..node..Handle$LT$alloc..collections..btree..node..NodeRef$LT$alloc..collections..btree..node..marker..Mut$C$K$C$V$C$alloc..collections..btree..node..marker..Leaf$GT$$C$alloc..collections..btree..node..marker..KV$GT$$GT$14remove_leaf_kv*
  .text._ZN5alloc3str17join_generic_copy* .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN5bytes5bytes11static_drop* .text._ZN5tokio4* .text._ZN5tokio7runtime4task3raw1*
  .text._ZN5tokio7runtime4task3raw21drop_join_handle_slow* .text._ZN5tokio7runtime4task3raw4poll*
  .text._ZN5tokio7runtime4task3raw7dealloc* .text._ZN5tokio7runtime4task3raw8schedule* .text._ZN5tokio7runtime4task4*
  .text._ZN5tokio7runtime4task7harness20Harness$LT$T$C$S$GT$8complete*
  .text._ZN5tokio7runtime7builder7Builder11thread_name*
  .text._ZN66_$LT$plantward_model..plant..Web$u20$as$u20$core..clone..Clone$GT$5clone* .text._ZN67_$LT$*
  .text._ZN68_$LT$plantward..cli..Limit$u20$as$u20$clap_builder..derive..Args$GT$12augment_args*
  .text._ZN68_$LT$plantward_model..name..Name$u20$as$u20$core..cmp..PartialEq$GT$2eq* .text._ZN70_$LT$plantward*
  .text._ZN71_$LT$plantward..* .text._ZN72_$LT$plantward..cli..*
  .text._ZN73_$LT$P$u20$as$u20$clap_builder..builder..value_parser..AnyValueParser$GT$1*
  .text._ZN73_$LT$P$u20$as$u20$clap_builder..builder..value_parser..AnyValueParser$GT$7type_id*
  .text._ZN73_$LT$plantward..devices..Target$u20$as$u20$clap_builder..derive..Args$GT$12augment_args*
  .text._ZN75_$LT$F$u20$as$u20$clap_builder..builder..value_parser..TypedValueParser$GT$9parse_ref*
  .text._ZN76_$LT$plantward* .text._ZN77_$LT$plantward..*
  .text._ZN79_$LT$plantward..export..ExportOptions$u20$as$u20$clap_builder..derive..Args$GT$12augment_args*
  .text._ZN82_$LT$*
  .text._ZN86_$LT$plantward..logging..options..LogOptions$u20$as$u20$clap_builder..derive..Args$GT$12augment_args*
  .text._ZN91_$LT$core..slice..iter..Iter$LT$T$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4fold*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text._ZN94_$LT$tokio..util..idle_notified_set..ListEntry$LT$T$GT$$u20$as$u20$tokio..util..wake..Wake$GT$11wake_by_ref*
  .text._ZN96_$LT$plantward..logging..*
  .text._ZN96_$LT$tokio..runtime..task..join..JoinHandle$LT$T$GT$$u20$as$u20$core..future..future..Future$GT$4poll*
  .text._ZN9plantward3run* .text._ZN9plantward4host10federation10Federation9configure*
  .text._ZN9plantward4host10federation5clerk5Clerk6report28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN9plantward4host10federation7Footing4take*
  .text._ZN9plantward4host10federation7sockets7Sockets4dial28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN9plantward4host11switchboard* .text._ZN9plantward4host18allow_many_sockets* .text._ZN9plantward4host3run*
  .text._ZN9plantward4host4term* .text._ZN9plantward4host5opcua* .text._ZN9plantward4host6source*
  .text._ZN9plantward4host7Signals4* .text._ZN9plantward4host7outlets7Outlets4stop28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN9plantward4host7s* .text._ZN9plantward4host8* .text._ZN9plantward4host9reloading4keep*
  .text._ZN9plantward4host9reloading7Reloads3new* .text._ZN9plantward4main* .text._ZN9plantward7logging*
  .text._ZN9plantward9carry_out* .text.main* .text.unlikely._ZN3std4sync9once_lock17OnceLock$LT$T$GT$10initialize*
  .text.unlikely._ZN5alloc*)
*.plantward_bft.*(.text._RNv* .text._ZN5bytes5bytes11static_drop*
  .text._ZN66_$LT$plantward_model..plant..Web$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN68_$LT$plantward_model..name..Name$u20$as$u20$core..cmp..PartialEq$GT$2eq*
  .text._ZN76_$LT$plantward_model..settings..Settings$u20$as$u20$core..cmp..PartialEq$GT$2eq* .text._ZN8rusqlite*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text._ZN94_$LT$rusqlite..row..Rows$u20$as$u20$fallible_streaming_iterator..FallibleStreamingIterator$GT$7advance*
  .text._ZN9hashbrown3raw13RawTableInner17find_insert_index*)
*.plantward_cluster.*(.text._RNvXs* .text._ZN10* .text._ZN17plantward_cluster5links5Links9switch_to*
  .text._ZN17plantward_cluster6copies15follow_revision* .text._ZN17plantward_cluster6member4Work1*
  .text._ZN17plantward_cluster6member4Work4step* .text._ZN17plantward_cluster6member6Member*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN87_$LT$T$u20$as$u20$alloc..slice..$LT$impl$u20$$u5b$T$u5d$$GT$..to_vec_in..ConvertVec$GT$6to_vec*
  .text.unlikely._ZN5alloc7raw_vec*)
*.plantward_codecs.*(.text._RNv*)
*.plantward_config.*(.text._RNv*
  .text._ZN102_$LT$core..iter..adapters..map..Map$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN106_$LT$core..iter..adapters..*
  .text._ZN111_$LT$alloc..vec..Vec$LT$T$GT$$u20$as$u20$alloc..vec..spec_from_iter_nested..SpecFromIterNested$LT$T$C$I$GT$$GT$9from_iter*
  .text._ZN115_$LT$core..iter..adapters..filter_map..FilterMap$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN16plantward_config1* .text._ZN16plantward_config3tag* .text._ZN16plantward_config4hash4*
  .text._ZN16plantward_config4hash5nodes49_$LT$impl$u20$plantward_config..hash..Meaning$GT$7serving*
  .text._ZN16plantward_config4hash7Meaning5count* .text._ZN16plantward_config4kind* .text._ZN16plantward_config4node*
  .text._ZN16plantward_config5entry* .text._ZN16plantward_config5files5Files* .text._ZN16plantward_config5plant*
  .text._ZN16plantward_config6fields* .text._ZN16plantward_config6shared15Shared$LT$T$GT$5share*
  .text._ZN16plantward_config6syntax* .text._ZN16plantward_config7formula5parse*
  .text._ZN16plantward_config7include4Walk* .text._ZN16plantward_config7linking*
  .text._ZN16plantward_config7outline7Outline* .text._ZN16plantward_config7renames7Renames4read*
  .text._ZN16plantward_config7sources7* .text._ZN16plantward_config8document8Document12with_overlay*
  .text._ZN16plantward_config8document8Document4read* .text._ZN16plantward_config8document8Document5build*
  .text._ZN16plantward_config8encoding* .text._ZN3std* .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN4core3ops8function6FnOnce9call_once*
  .text._ZN4core3ptr108drop_in_place$LT$alloc..vec..Vec$LT$core..option..Option$LT$plantward_model..automation..Routine$GT$$GT$$GT$*
  .text._ZN4core3ptr111drop_in_place$LT$std..collections..hash..map..HashMap$LT$std..path..PathBuf$C$alloc..vec..Vec$LT$u8$GT$$GT$$GT$*
  .text._ZN4core3ptr112drop_in_place$LT$alloc..vec..Vec$LT$$LP$plantward_model..name..TagPath$C$plantward_model..name..Name$RP$$GT$$GT$*
  .text._ZN4core3ptr119drop_in_place$LT$alloc..vec..Vec$LT$core..option..Option$LT$plantward_config..templates..template..Template$GT$$GT$$GT$*
  .text._ZN4core3ptr12*
  .text._ZN4core3ptr139drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$$RF$plantward_model..tree..PublicKey$C$$RF$plantward_model..name..Name$GT$$GT$*
  .text._ZN4core3ptr16* .text._ZN4core3ptr17*
  .text._ZN4core3ptr266drop_in_place$LT$core..iter..adapters..filter_map..FilterMap$LT$alloc..vec..into_iter..IntoIter$LT$core..option..Option$LT$plantward_model..tag..Tag$GT$$GT$$C$plantward_config..plant..without_gaps$LT$plantward_model..tag..Tag$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr272drop_in_place$LT$core..iter..adapters..filter_map..FilterMap$LT$alloc..vec..into_iter..IntoIter$LT$core..option..Option$LT$plantward_model..plant..Node$GT$$GT$$C$plantward_config..plant..without_gaps$LT$plantward_model..plant..Node$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr308drop_in_place$LT$alloc..collections..btree..dedup_sorted_iter..DedupSortedIter$LT$plantward_model..name..Name$C$alloc..sync..Arc$LT$plantward_model..tree..Linking$GT$$C$alloc..vec..into_iter..IntoIter$LT$$LP$plantward_model..name..Name$C$alloc..sync..Arc$LT$plantward_model..tree..Linking$GT$$RP$$GT$$GT$$GT$*
  .text._ZN4core3ptr48drop_in_place$LT$plantward_model..tree..Tree$GT$*
  .text._ZN4core3ptr50drop_in_place$LT$plantward_model..tag..Profile$GT$*
  .text._ZN4core3ptr51drop_in_place$LT$plantward_* .text._ZN4core3ptr52drop_in_place$LT$plantward_*
  .text._ZN4core3ptr57drop_in_place$LT$plantward_config..problems..Findings$GT$*
  .text._ZN4core3ptr61drop_in_place$LT$$u5b$plantward_config..syntax..Pair$u5d$$GT$*
  .text._ZN4core3ptr63drop_in_place$LT$plantward_config..syntax..repeats..Repeats$GT$*
  .text._ZN4core3ptr727drop_in_place$LT$core..iter..adapters..chain..Chain$LT$core..iter..adapters..flatten..FlatMap$LT$core..iter..adapters..flatten..FlatMap$LT$core..option..Iter$LT$plantward_model..pair..Pairing$GT$$C$$RF$$u5b$plantward_model..pair..Host$u3b$$u20$2$u5d$$C$plantward_config..linking..LinkReader..read..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$alloc..vec..Vec$LT$plantward_model..tree..PublicKey$GT$$C$plantward_config..linking..LinkReader..read..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$core..iter..adapters..flatten..FlatMap$LT$core..option..IntoIter$LT$$RF$plantward_model..replication..Gateway$GT$$C$alloc..vec..Vec$LT$plantward_model..tree..PublicKey$GT$$C$plantward_config..linking..LinkReader..read..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$$GT$*
  .text._ZN4core3ptr74drop_in_place$LT$alloc..collections..btree..set..BTreeSet$LT$usize$GT$$GT$*
  .text._ZN4core3ptr75drop_in_place$LT$alloc..vec..Vec$LT$plantward_config..fields..Field$GT$$GT$*
  .text._ZN4core3ptr81drop_in_place$LT$core..option..Option$LT$plantward_config..device..Served$GT$$GT$*
  .text._ZN4core3ptr9* .text._ZN4core3str21_$LT$impl$u20$str$GT$12trim_matches*
  .text._ZN4core4hash11BuildHasher8hash_one* .text._ZN4core5slice4sort6shared5pivot11median3_rec*
  .text._ZN4core5slice4sort6shared9smallsort12sort4_stable*
  .text._ZN4core5slice4sort6shared9smallsort19bidirectional_merge* .text._ZN4core5slice4sort6stable*
  .text._ZN52_$LT$std..path..Path$u20$as$u20$core..hash..Hash$GT$4hash*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc3str21_$LT$impl$u20$str$GT$7replace* .text._ZN5alloc3vec16Vec$LT$T$C$A$GT$8dedup_by* .text._ZN63_$LT$*
  .text._ZN67_$LT$alloc..vec..Vec$LT$T$C$A$GT$$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN68_$LT$plantward_model..name..Name$u20$as$u20$core..cmp..PartialEq$GT$2eq*
  .text._ZN69_$LT$plantward_config..syntax..Pair$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN6digest11FixedOutput14finalize_fixed* .text._ZN6memchr4arch6x86_644avx210packedpair6Finder14with_pair_impl*
  .text._ZN71_$LT$core..hash..sip..Hasher$LT$S$GT$$u20$as$u20$core..hash..Hasher$GT$5write*
  .text._ZN76_$LT$plantward_model..settings..Settings$u20$as$u20$core..cmp..PartialEq$GT$2eq*
  .text._ZN8indexmap3map25IndexMap$LT$K$C$V$C$S$GT$12get_index_of*
  .text._ZN9hashbrown3raw13RawTableInner22fallible_with_capacity* .text.unlikely._ZN*)
*.plantward_engine.*(.text._RNvXs* .text._ZN10*
  .text._ZN111_$LT$alloc..vec..Vec$LT$T$GT$$u20$as$u20$alloc..vec..spec_from_iter_nested..SpecFromIterNested$LT$T$C$I$GT$$GT$9from_iter*
  .text._ZN115_$LT$core..iter..adapters..filter_map..FilterMap$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN120_$LT$alloc..collections..btree..set..BTreeSet$LT$T$GT$$u20$as$u20$core..iter..traits..collect..FromIterator$LT$T$GT$$GT$9from_iter*
  .text._ZN136_$LT$alloc..collections..btree..map..BTreeMap$LT$K$C$V$GT$$u20$as$u20$core..iter..traits..collect..FromIterator$LT$$LP$K$C$V$RP$$GT$$GT$9from_iter*
  .text._ZN16plantward_engine10automation10Automation6follow* .text._ZN16plantward_engine10automation8triggers8Triggers*
  .text._ZN16plantward_engine12calculations10Calculator* .text._ZN16plantward_engine4ages4Ages6*
  .text._ZN16plantward_engine4tags4Tags* .text._ZN16plantward_engine5holds5Holds3new*
  .text._ZN16plantward_engine5owner89_$LT$impl$u20$plantward_model..federation..Owner$u20$for$u20$plantward_engine..Engine$GT$15standing_alarms*
  .text._ZN16plantward_engine6Engine* .text._ZN16plantward_engine6alarms5watch5Watch*
  .text._ZN16plantward_engine6alarms6Alarms*
  .text._ZN16plantward_engine6alarms6revise50_$LT$impl$u20$plantward_engine..alarms..Alarms$GT$3new*
  .text._ZN16plantward_engine6alarms6revise50_$LT$impl$u20$plantward_engine..alarms..Alarms$GT$4link*
  .text._ZN16plantward_engine6signal* .text._ZN16plantward_engine7devices7Devices*
  .text._ZN16plantward_engine8commands8Commands12awaits_holds*
  .text._ZN16plantward_engine8commands8Commands12follow_holds*
  .text._ZN16plantward_engine8commands8Commands17look_for_feedback*
  .text._ZN16plantward_engine8commands8Commands6expire* .text._ZN4core3ptr1*
  .text._ZN4core3ptr264drop_in_place$LT$alloc..collections..btree..dedup_sorted_iter..DedupSortedIter$LT$plantward_model..name..Name$C$plantward_engine..devices..Watch$C$alloc..vec..into_iter..IntoIter$LT$$LP$plantward_model..name..Name$C$plantward_engine..devices..Watch$RP$$GT$$GT$$GT$*
  .text._ZN4core3ptr45drop_in_place$LT$plantward_engine..Output$GT$*
  .text._ZN4core3ptr98drop_in_place$LT$alloc..vec..drain..Drain$LT$plantward_engine..automation..triggers..Watch$GT$$GT$*
  .text._ZN5alloc11collections5btree3map25BTreeMap$LT$K$C$V$C$A$GT$6remove*
  .text._ZN5alloc11collections5btree3map25BTreeMap$LT$K$C$V$C$A$GT$9pop_first*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN63_$LT$A$u20$as$u20$core..slice..cmp..SlicePartialEq$LT$B$GT$$GT$17equal_same_length*
  .text._ZN68_$LT$plantward_model..name..Name$u20$as$u20$core..cmp..PartialEq$GT$2eq*
  .text._ZN76_$LT$plantward_model..settings..Settings$u20$as$u20$core..cmp..PartialEq$GT$2eq*
  .text.unlikely._ZN5alloc7raw_vec*)
*.plantward_field.*(.text._RNv*
  .text._ZN115_$LT$core..iter..adapters..filter_map..FilterMap$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN15plantward_field10supervisor1* .text._ZN15plantward_field3tap3Tap10is_watched*
  .text._ZN15plantward_field4slot* .text._ZN15plantward_field5field5Field3new*
  .text._ZN15plantward_field5field5Field6health* .text._ZN15plantward_field5field5Field8with_pki*
  .text._ZN15plantward_field6driver* .text._ZN15plantward_field6modbus* .text._ZN15plantward_field6socket6Socket3new*
  .text._ZN15plantward_field7channel7Channel* .text._ZN15plantward_model8settings11DriverRules7file_in*
  .text._ZN3std4sync4once4Once15call_once_force28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN42_$LT$$RF$T$u20$as$u20$core..fmt..Debug$GT$3fmt*
  .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt* .text._ZN4core3ops8function6FnOnce9call_once*
  .text._ZN4core3ptr101drop_in_place$LT$alloc..collections..vec_deque..VecDeque$LT$plantward_field..pending..Pending$GT$$GT$*
  .text._ZN4core3ptr102drop_in_place$LT$plantward_field..modbus..line..Line..open_and_settle..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr107drop_in_place$LT$plantward_field..modbus..connection..Connection..exchange..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr108drop_in_place$LT$tokio..net..tcp..stream..TcpStream..connect$LT$$RF$str$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr138drop_in_place$LT$tokio..sync..mpsc..bounded..Sender$LT$plantward_model..device..Report$GT$..reserve_inner..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr146drop_in_place$LT$plantward_field..modbus..reading..$LT$impl$u20$plantward_field..modbus..client..Client$GT$..poll..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr165drop_in_place$LT$lock_api..mutex..Mutex$LT$parking_lot..raw_mutex..RawMutex$C$alloc..collections..vec_deque..VecDeque$LT$plantward_field..workbench..Peek$GT$$GT$$GT$*
  .text._ZN4core3ptr168drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$$LP$$RF$str$C$alloc..string..String$RP$$C$alloc..sync..Arc$LT$plantward_field..channel..Channel$GT$$GT$$GT$*
  .text._ZN4core3ptr179drop_in_place$LT$$LP$plantward_field..supervisor..keep_serving..$u7b$$u7b$closure$u7d$$u7d$$C$plantward_field..supervisor..refuse_at_deadlines..$u7b$$u7b$closure$u7d$$u7d$$RP$$GT$*
  .text._ZN4core3ptr212drop_in_place$LT$tokio..runtime..task..core..Cell$LT$plantward_field..supervisor..Supervisor..start..$u7b$$u7b$closure$u7d$$u7d$$C$alloc..sync..Arc$LT$tokio..runtime..scheduler..current_thread..Handle$GT$$GT$$GT$*
  .text._ZN4core3ptr236drop_in_place$LT$tokio..runtime..task..core..Cell$LT$plantward_field..supervisor..keep_serving..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$C$alloc..sync..Arc$LT$tokio..runtime..scheduler..current_thread..Handle$GT$$GT$$GT$*
  .text._ZN4core3ptr306drop_in_place$LT$tokio..time..timeout..Timeout$LT$core..pin..Pin$LT$alloc..boxed..Box$LT$dyn$u20$core..future..future..Future$u2b$Output$u20$$u3d$$u20$core..result..Result$LT$alloc..boxed..Box$LT$dyn$u20$plantward_field..stream..Stream$GT$$C$std..io..error..Error$GT$$u2b$core..marker..Send$GT$$GT$$GT$$GT$*
  .text._ZN4core3ptr48drop_in_place$LT$plantward_field..slot..Slot$GT$* .text._ZN4core3ptr52drop_in_place$LT$plantward_*
  .text._ZN4core3ptr54drop_in_place$LT$plantward_field..channel..Channel$GT$*
  .text._ZN4core3ptr55drop_in_place$LT$tokio..net..tcp..stream..TcpStream$GT$*
  .text._ZN4core3ptr56drop_in_place$LT$plantward_field..modbus..*
  .text._ZN4core3ptr58drop_in_place$LT$plantward_field..workbench..Workbench$GT$*
  .text._ZN4core3ptr67drop_in_place$LT$tokio..runtime..io..registration..Registration$GT$*
  .text._ZN4core3ptr70drop_in_place$LT$core..option..Option$LT$tokio..runtime..Timer$GT$$GT$*
  .text._ZN4core3ptr84drop_in_place$LT$plantward_field..slot..Batch..send..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr85drop_in_place$LT$plantward_field..modbus..line..dial..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr86drop_in_place$LT$$LP$tokio..time..sleep..Sleep$C$tokio..sync..notify..Notified$RP$$GT$*
  .text._ZN4core3ptr89drop_in_place$LT$plantward_field..slot..Slot..open_batch..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr94drop_in_place$LT$plantward_field..modbus..*
  .text._ZN4core3ptr95drop_in_place$LT$alloc..vec..Vec$LT$alloc..sync..Arc$LT$plantward_field..slot..Slot$GT$$GT$$GT$*
  .text._ZN4core3ptr96drop_in_place$LT$*
  .text._ZN4core3ptr98drop_in_place$LT$plantward_field..modbus..client..Client..run_job..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3str21_$LT$impl$u20$str$GT$12trim_matches* .text._ZN4core5slice4sort6shared*
  .text._ZN4core5slice4sort8unstable* .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow* .text._ZN5tokio*
  .text._ZN61_$LT$$u5b$V$u5d$$u20$as$u20$alloc..slice..Concat$LT$T$GT$$GT$6concat*
  .text._ZN65_$LT$alloc..vec..Vec$LT$T$C$A$GT$$u20$as$u20$core..fmt..Debug$GT$3fmt*
  .text._ZN66_$LT$plantward_field..modbus..Kind$u20$as$u20$core..fmt..Debug$GT$3fmt*
  .text._ZN70_$LT$plantward_model..device..Device$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN81_$LT$plantward_field..supervisor..Supervisor$u20$as$u20$core..ops..drop..Drop$GT$4drop*
  .text._ZN82_$LT$plantward_field..modbus..options..LineOptions$u20$as$u20$core..fmt..Debug$GT$3fmt*
  .text._ZN83_$LT$plantward_field..modbus..Modbus$u20$as$u20$plantward_field..driver..Driver$GT$*
  .text._ZN84_$LT$plantward_field..socket..Socket$u20$as$u20$tokio..io..async_read..AsyncRead$GT$9poll_read*
  .text._ZN86_$LT$plantward_field..socket..Socket$u20$as$u20$tokio..io..async_write..AsyncWrite$GT$10poll_write*
  .text._ZN88_$LT$tokio..sync..oneshot..Receiver$LT$T$GT$$u20$as$u20$core..future..future..Future$GT$4poll*
  .text._ZN8rusqlite10Connection18prepare_with_flags*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text._ZN96_$LT$tokio..runtime..task..join..JoinHandle$LT$T$GT$$u20$as$u20$core..future..future..Future$GT$4poll*
  .text.unlikely._ZN5alloc7raw_vec*)
*.plantward_model.*(.text._RNvXs* .text._ZN10* .text._ZN11* .text._ZN15plantward_model11calculation12Calculations4link*
  .text._ZN15plantward_model12notification13Notifications7of_node*
  .text._ZN15plantward_model12system_alarm11SystemAlarm* .text._ZN15plantward_model4name10check_part*
  .text._ZN15plantward_model4t*
  .text._ZN15plantward_model6copies47_$LT$impl$u20$plantward_model..plant..Plant$GT$10copies_for*
  .text._ZN15plantward_model7journal5Event2by* .text._ZN15plantward_model7scaling7Scaling3new*
  .text._ZN15plantward_model8revision11DeviceSetup3new* .text._ZN15plantward_model8revision7arrange*
  .text._ZN15plantward_model8revision8Revision10find_alarm* .text._ZN15plantward_model8revision8Revision11take_alarms*
  .text._ZN15plantward_model8revision8Revision11with_copies* .text._ZN15plantward_model8revision8Revision4find*
  .text._ZN15plantward_model8revision8Revision8instance* .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN4core3* .text._ZN4core4* .text._ZN4core5slice4sort6shared* .text._ZN4core5slice4sort8unstable*
  .text._ZN4jiff* .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN65_$LT$jiff..timestamp..Timestamp$u20$as$u20$core..fmt..Display$GT$3fmt* .text._ZN68_$LT$* .text._ZN71_$LT$*
  .text._ZN72_$LT$plantward_model..journal..Subject$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN74_$LT$plantward_model..name..Name$u20$as$u20$core..str..traits..FromStr$GT$8from_str*
  .text._ZN77_$LT$plantward_model..*
  .text._ZN80_$LT$plantward_model..value..ValueType$u20$as$u20$core..str..traits..FromStr$GT$8from_str*
  .text._ZN81_$LT$plantward_model..system_alarm..SystemAlarm$u20$as$u20$core..clone..Clone$GT$5clone*
  .text.unlikely._ZN*)
*.plantward_northbound.*(.text._RNv*
  .text._ZN115_$LT$core..iter..adapters..filter_map..FilterMap$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN20plantward_northbound13notifications10Dispatcher*
  .text._ZN20plantward_northbound13notifications4plan10escalation68_$LT$impl$u20$plantward_northbound..notifications..plan..Planner$GT$10review_all*
  .text._ZN20plantward_northbound13notifications4plan4lane68_$LT$impl$u20$plantward_northbound..notifications..plan..Planner$GT$10open_lanes*
  .text._ZN20plantward_northbound13notifications6worker6Worker1*
  .text._ZN20plantward_northbound13notifications6worker6Worker9configure*
  .text._ZN20plantward_northbound7forward8Forwards*
  .text._ZN4core3ptr152drop_in_place$LT$alloc..collections..btree..map..IntoIter$LT$plantward_model..name..Name$C$plantward_northbound..notifications..plan..lane..Lane$GT$$GT$*
  .text._ZN4core3ptr158drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$alloc..string..String$C$plantward_northbound..notifications..plan..escalation..Escalation$GT$$GT$*
  .text._ZN4core3ptr172drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_northbound..notifications..plan..records..Key$C$alloc..collections..btree..set_val..SetValZST$GT$$GT$*
  .text._ZN4core3ptr184drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$$LP$alloc..string..String$C$alloc..string..String$RP$$C$plantward_northbound..notifications..plan..mailbox..Mailbox$GT$$GT$*
  .text._ZN4core3ptr71drop_in_place$LT$plantward_northbound..notifications..*
  .text._ZN4core3ptr80drop_in_place$LT$$u5b$plantward_northbound..notifications..plan..Report$u5d$$GT$*
  .text._ZN4core3ptr86drop_in_place$LT$plantward_northbound..notifications..send..mailer..BlockingMailer$GT$*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow* .text._ZN5bytes5bytes11static_drop*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text.unlikely._ZN5alloc7raw_vec20RawVecInner$LT$A$GT$*)
*.plantward_opcua_server.*(.text._RNv* .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.plantward_reports.*(.text._RNv*
  .text._ZN115_$LT$core..iter..adapters..filter_map..FilterMap$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN17plantward_reports8schedule4post4Post11attempt_one* .text._ZN17plantward_reports8schedule9Scheduler*
  .text._ZN3std3sys* .text._ZN3std4sync4mpmc4list16Channel$LT$T$GT$4recv*
  .text._ZN4core3ops8function6FnOnce40call_once$u7b$$u7b$vtable.shim$u7d$$u7d$*
  .text._ZN4core3ptr108drop_in_place$LT$std..sync..mpmc..counter..Counter$LT$std..sync..mpmc..list..Channel$LT$$LP$$RP$$GT$$GT$$GT$*
  .text._ZN4core3ptr120drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$alloc..string..String$GT$$GT$*
  .text._ZN4core3ptr149drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$$LP$alloc..string..String$C$std..time..Instant$RP$$GT$$GT$*
  .text._ZN4core3ptr60drop_in_place$LT$*
  .text._ZN4core3ptr62drop_in_place$LT$std..sync..mpsc..Receiver$LT$$LP$$RP$$GT$$GT$*
  .text._ZN4core3ptr95drop_in_place$LT$plantward_reports..schedule..Scheduler..start..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text.unlikely._ZN3std3sys12thread_local6native4lazy20Storage$LT$T$C$D$GT$16get_or_init_slow*
  .text.unlikely._ZN5alloc7raw_vec*)
*.plantward_runs.*(.text._RNv* .text._ZN14plantward_runs10RunControl* .text._ZN14plantward_runs4tags15discovered_tags*
  .text._ZN4core3ptr106drop_in_place$LT$alloc..vec..Vec$LT$alloc..sync..Arc$LT$plantward_runs..controller..Controller$GT$$GT$$GT$*
  .text._ZN4core3ptr153drop_in_place$LT$alloc..vec..into_iter..IntoIter$LT$$LP$alloc..string..String$C$utoipa..openapi..RefOr$LT$utoipa..openapi..schema..Schema$GT$$RP$$GT$$GT$*
  .text._ZN4core3ptr49drop_in_place$LT$plantward_runs..Surroundings$GT$*
  .text._ZN4core3ptr52drop_in_place$LT$utoipa..openapi..schema..Object$GT$*
  .text._ZN4core3ptr82drop_in_place$LT$utoipa..openapi..RefOr$LT$utoipa..openapi..schema..Schema$GT$$GT$*
  .text._ZN4core3ptr88drop_in_place$LT$core..option..Option$LT$utoipa..openapi..extensions..Extensions$GT$$GT$*
  .text._ZN5alloc11collections5btree3map25BTreeMap$LT$K$C$V$C$A$GT$6insert*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow* .text._ZN5tokio4sync4mpsc4list11Tx$LT$T$GT$10find_block* .text._ZN6*
  .text._ZN70_$LT$plantward_runs..queue..scan..Scan$u20$as$u20$utoipa..ToSchema$GT$7schemas*
  .text._ZN72_$LT$plantward_runs..view..SatelliteView$u20$as$u20$utoipa..ToSchema$GT$7schemas*
  .text._ZN74_$LT$plantward_runs..view..Run$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN80_$LT$plantward_runs..view..* .text._ZN81_$LT$plantward_runs..view..*
  .text._ZN82_$LT$plantward_runs..queue..scan..Scan$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN84_$LT$plantward_runs..view..SatelliteView$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN86_$LT$plantward_runs..* .text._ZN87_$LT$plantward_runs..view..*
  .text._ZN91_$LT$plantward_runs..queue..scan..ScanParameter$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text._ZN9hashbrown3raw13RawTableInner17find_insert_index* .text.unlikely._ZN5alloc7raw_vec*)
*.plantward_screens.*(.text._RNv*
  .text._ZN108_$LT$alloc..collections..btree..map..Iter$LT$K$C$V$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN114_$LT$core..iter..adapters..flatten..FlatMap$LT$I$C$U$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN115_$LT$core..iter..adapters..* .text._ZN17plantward_screens7library5shelf5Shelf2of*
  .text._ZN17plantward_screens7library5shelf5Shelf9data_tags*
  .text._ZN17plantward_screens7library6guests7Gallery16copied_data_tags*
  .text._ZN17plantward_screens7library6guests7Gallery3new* .text._ZN17plantward_screens7library7Library4open*
  .text._ZN17plantward_screens7library7Library5shelf* .text._ZN4core3ptr1*
  .text._ZN4core3ptr206drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$$LP$plantward_model..drawings..DrawingKind$C$alloc..string..String$RP$$C$alloc..sync..Arc$LT$plantward_screens..library..shelf..Entry$GT$$GT$$GT$*
  .text._ZN4core3ptr52drop_in_place$LT$utoipa..openapi..schema..Object$GT$* .text._ZN4core3ptr6*
  .text._ZN4core3ptr71drop_in_place$LT$$u5b$plantward_model..drawings..StoredDrawing$u5d$$GT$* .text._ZN4core3ptr8*
  .text._ZN5alloc11collections5btree3map25BTreeMap$LT$K$C$V$C$A$GT$6insert*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*
  .text._ZN66_$LT$alloc..borrow..Cow$LT$B$GT$$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN67_$LT$plantward_screens..f*
  .text._ZN68_$LT$plantward_screens..format..Case$u20$as$u20$utoipa..ToSchema$GT$7schemas*
  .text._ZN69_$LT$plantward_screens..format..Layer$u20$as$u20$utoipa..ToSchema$GT$7schemas*
  .text._ZN6utoipa7openapi6schema* .text._ZN7* .text._ZN80_$LT$plantward_screens..format..*
  .text._ZN81_$LT$plantward_screens..f* .text._ZN82_$LT$plantward_screens..f*
  .text._ZN83_$LT$plantward_screens..format..* .text._ZN85_$LT$plantward_screens..f*
  .text._ZN88_$LT$plantward_screens..format..SelectOption$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN89_$LT$plantward_screens..format..ParameterSort$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN90_$LT$plantward_screens..format..values..* .text._ZN92_$LT$* .text.unlikely._ZN5alloc7raw_vec*)
*.plantward_store.*(.text._RNv*
  .text._ZN100_$LT$plantward_store..state..accounts..AccountBook$u20$as$u20$plantward_model..account..Accounts$GT$10find_token*
  .text._ZN100_$LT$plantward_store..state..accounts..AccountBook$u20$as$u20$plantward_model..account..Accounts$GT$5users*
  .text._ZN102_$LT$core..iter..adapters..map..Map$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN106_$LT$core..iter..adapters..*
  .text._ZN107_$LT$plantward_store..state..drawings..DrawingTables$u20$as$u20$plantward_model..drawings..DrawingStore$GT$6images*
  .text._ZN107_$LT$plantward_store..state..drawings..DrawingTables$u20$as$u20$plantward_model..drawings..DrawingStore$GT$8drawings*
  .text._ZN107_$LT$plantward_store..state..drawings..DrawingTables$u20$as$u20$plantward_model..drawings..DrawingStore$GT$8last_ids*
  .text._ZN108_$LT$alloc..collections..btree..map..Iter$LT$K$C$V$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN109_$LT$plantward_store..state..outbox..OutboxTables$u20$as$u20$plantward_model..notification..seams..Outbox$GT$4load*
  .text._ZN111_$LT$alloc..vec..Vec$LT$T$GT$$u20$as$u20$alloc..vec..spec_from_iter_nested..SpecFromIterNested$LT$T$C$I$GT$$GT$9from_iter*
  .text._ZN115_$LT$core..iter..adapters..filter_map..FilterMap$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN120_$LT$plantward_store..state..plant_versions..VersionTables$u20$as$u20$plantward_model..plant_versions..PlantVersions$GT$4keep*
  .text._ZN120_$LT$plantward_store..state..plant_versions..VersionTables$u20$as$u20$plantward_model..plant_versions..PlantVersions$GT$8versions*
  .text._ZN15plantward_model* .text._ZN15plantward_store10* .text._ZN15plantward_store3key*
  .text._ZN15plantward_store4lock13DirectoryLock7take_as* .text._ZN15plantward_store5Store*
  .text._ZN15plantward_store5space5Space* .text._ZN15plantward_store5state4kept9read_kept*
  .text._ZN15plantward_store5state4seal1* .text._ZN15plantward_store5state4seal4Seal*
  .text._ZN15plantward_store5state4seal6sealer* .text._ZN15plantward_store5state6alarms13start_sweeper*
  .text._ZN15plantward_store5state6alarms4read* .text._ZN15plantward_store5state6writer11StateWriter5close*
  .text._ZN15plantward_store5state6writer4work* .text._ZN15plantward_store5state6writer5store*
  .text._ZN15plantward_store5state7journal11insert_with* .text._ZN15plantward_store5state7journal5chain*
  .text._ZN15plantward_store5state7tag_ids* .text._ZN15plantward_store5state8accounts1*
  .text._ZN15plantward_store5state8commands18settle_interrupted* .text._ZN15plantward_store5state9StateFile4open*
  .text._ZN15plantward_store5state9revisions14RevisionWriter5* .text._ZN15plantward_store5state9revisions4keys4Keys*
  .text._ZN15plantward_store5state9revisions4keys5nodes7* .text._ZN15plantward_store5state9revisions4keys6*
  .text._ZN15plantward_store5state9revisions4keys7profile* .text._ZN15plantward_store5state9revisions4work*
  .text._ZN15plantward_store5state9revisions7outline7entries* .text._ZN15plantward_store7history5write*
  .text._ZN15plantward_store7history6format5batch5Batch6encode*
  .text._ZN15plantward_store7history6format6column8write_as*
  .text._ZN15plantward_store7history6format6values6Values4push*
  .text._ZN15plantward_store7history6format6values6Values5write* .text._ZN15plantward_store7history6format8checksum*
  .text._ZN15plantward_store7history6upkeep4trim56_$LT$impl$u20$plantward_store..history..upkeep..Pass$GT$6shrink*
  .text._ZN15plantward_store7history6upkeep6Upkeep3run*
  .text._ZN15plantward_store7history7threads14HistoryThreads5start* .text._ZN15plantward_store7history9Historian*
  .text._ZN15plantward_store7history9catalogue8last_key* .text._ZN15plantward_store7keyring7Keyring4open*
  .text._ZN15plantward_store8database* .text._ZN15plantward_store9directory* .text._ZN3std*
  .text._ZN42_$LT$$RF$T$u20$as$u20$core..fmt..Debug$GT$3fmt*
  .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN4core3ops8function6FnOnce40call_once$u7b$$u7b$vtable.shim$u7d$$u7d$* .text._ZN4core3ptr* .text._ZN4core4*
  .text._ZN4core5slice4sort6stable14driftsort_main* .text._ZN4core5slice4sort6stable5drift4sort*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN5alloc11collections5btree3map5entry28VacantEntry$LT$K$C$V$C$A$GT$12insert_entry*
  .text._ZN5alloc3str17join_generic_copy* .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow* .text._ZN6*
  .text._ZN71_$LT$core..hash..sip..Hasher$LT$S$GT$$u20$as$u20$core..hash..Hasher$GT$5write*
  .text._ZN72_$LT$flate2..gz..write..GzEncoder$LT$W$GT$$u20$as$u20$std..io..Write$GT$5write*
  .text._ZN79_$LT$plantward_store..state..seal..SignedHead$u20$as$u20$core..fmt..Display$GT$3fmt* .text._ZN81_$LT$*
  .text._ZN8hashlink15linked_hash_map16drop_value_nodes* .text._ZN8rusqlite*
  .text._ZN92_$LT$plantward_store..state..writer..Ledger$u20$as$u20$plantward_model..journal..Journal$GT$6append*
  .text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*
  .text._ZN94_$LT$rusqlite..row..Rows$u20$as$u20$fallible_streaming_iterator..FallibleStreamingIterator$GT$7advance*
  .text._ZN95_$LT$alloc..string..String$u20$as$u20$core..iter..traits..collect..FromIterator$LT$char$GT$$GT$9from_iter*
  .text._ZN9hashbrown3raw13RawTableInner22fallible_with_capacity* .text.unlikely._ZN3std* .text.unlikely._ZN5alloc*
  .text.unlikely._ZN9hashbrown3raw21RawTable$LT$T$C$A$GT$14reserve_rehash*)
*.plantward_transport.*(.text._RNvXsZ_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt5Write*
  .text._ZN108_$LT$core..iter..adapters..filter..Filter$LT$I$C$P$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN19plantward_transport3pki3Pki2of* .text._ZN19plantward_transport4link8Identity3new*
  .text._ZN4core3ptr45drop_in_place$LT$rcgen..*
  .text._ZN4core3ptr58drop_in_place$LT$rcgen..certificate..CertificateParams$GT$*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow* .text._ZN5yasna6writer9DERWriter1* .text.unlikely._ZN5alloc*)
*.plantward_waterworks.*(.text._ZN92_$LT$tracing_core..callsite..DefaultCallsite$u20$as$u20$tracing_core..callsite..Callsite$GT$8metadata*)
*.plantward_web.*(.text._RNv*
  .text._ZN100_$LT$$RF$mut$u20$serde_json..ser..Serializer$LT$W$C$F$GT$$u20$as$u20$serde_core..ser..Serializer$GT$1*
  .text._ZN100_$LT$plantward_web..routes..* .text._ZN101_$LT$plantward_web..routes..*
  .text._ZN102_$LT$core..iter..adapters..map..Map$LT$I$C$F$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4next*
  .text._ZN102_$LT$plantward_web..routes..* .text._ZN103_$LT$* .text._ZN104_$LT$plantward_web..routes..*
  .text._ZN105_$LT$plantward_web..routes..* .text._ZN106_$LT$plantward_web..routes..*
  .text._ZN107_$LT$plantward_web..routes..notifications..NotificationOverview$u20$as$u20$utoipa..__dev..ComposeSchema$GT$7compose*
  .text._ZN108_$LT$plantward_web..routes..*
  .text._ZN109_$LT$alloc..collections..vec_deque..iter..Iter$LT$T$GT$$u20$as$u20$core..iter..traits..iterator..Iterator$GT$4fold*
  .text._ZN109_$LT$plantward_web..routes..* .text._ZN10serde_core3ser12SerializeMap15serialize_entry*
  .text._ZN10serde_json3ser27format_escaped_str_contents* .text._ZN110_$LT$plantward_web..routes..* .text._ZN111_$LT$*
  .text._ZN112_$LT$plantward_web..routes..* .text._ZN113_$LT$plantward_web..routes..*
  .text._ZN114_$LT$plantward_web..routes..* .text._ZN115_$LT$plantward_web..routes..*
  .text._ZN116_$LT$plantward_web..routes..screens..facts..__path_list_routine_facts$u20$as$u20$utoipa..__dev..SchemaReferences$GT$7schemas*
  .text._ZN117_$LT$plantward_web..routes..screens..alarms..__path_list_screen_alarms$u20$as$u20$utoipa..__dev..SchemaReferences$GT$7schemas*
  .text._ZN119_$LT$plantward_web..routes..* .text._ZN11utoipa_axum6router22OpenApiRouter$LT$S$GT$*
  .text._ZN129_$LT$axum..boxed..MakeErasedHandler$LT$H$C$S$GT$$u20$as$u20$axum..boxed..ErasedIntoRoute$LT$S$C$core..convert..Infallible$GT$$GT$*
  .text._ZN134_$LT$hyper..proto..h1..dispatch..Server$LT$S$C$hyper..body..incoming..Incoming$GT$$u20$as$u20$hyper..proto..h1..dispatch..Dispatch$GT$8recv_msg*
  .text._ZN13plantward_web3app3App11cookie_name* .text._ZN13plantward_web3app3App3new*
  .text._ZN13plantward_web3tls4load* .text._ZN13plantward_web4live4Live* .text._ZN13plantward_web4live9Publisher*
  .text._ZN13plantward_web6access4gate4Gate3new* .text._ZN13plantward_web6access5guard*
  .text._ZN13plantward_web6access6caller6Caller* .text._ZN13plantward_web6routes16described_routes*
  .text._ZN13plantward_web6routes4tags* .text._ZN13plantward_web6routes6router*
  .text._ZN13plantward_web6routes7reports6routes* .text._ZN13plantward_web6routes7screens6routes*
  .text._ZN13plantward_web6server* .text._ZN13plantward_web7extract9read_body28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN14http_body_util9collected18Collected$LT$B$GT$8to_bytes*
  .text._ZN153_$LT$axum..middleware..map_response..MapResponse$LT$F$C$S$C$I$C$$LP$$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$B$GT$$GT$$GT$4call28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN168_$LT$axum..middleware..from_fn..FromFn$LT$F$C$S$C$I$C$$LP$T1$C$$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$4call28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN170_$LT$axum..middleware..from_fn..FromFn$LT$F$C$S$C$I$C$$LP$T1$C$T2$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$4call28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN171_$LT$$LT$$RF$mut$u20$serde_json..ser..Serializer$LT$W$C$F$GT$$u20$as$u20$serde_core..ser..Serializer$GT$..collect_str..Adapter$LT$W$C$F$GT$$u20$as$u20$core..fmt..Write$GT$9write_str*
  .text._ZN44_$LT$$RF$T$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text._ZN4axum10middleware7from_fn4Next3run28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN4axum5boxed27BoxedIntoRoute$LT$S$C$E$GT$3map* .text._ZN4axum7routing* .text._ZN4core3ops8function6FnOnce*
  .text._ZN4core3ptr1011drop_in_place$LT$tower..util..map_future..MapFuture$LT$axum..util..MapIntoResponse$LT$axum..handler..service..HandlerService$LT$plantward_web..routes..plant..loading..read_plant$C$$LP$axum_core..extract..private..ViaParts$C$axum..extract..state..State$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$C$plantward_web..access..caller..Engineer$RP$$C$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$GT$$C$tower..util..boxed_clone_sync..BoxCloneSyncService$LT$http..request..Request$LT$axum_core..body..Body$GT$$C$http..response..Response$LT$axum_core..body..Body$GT$$C$core..convert..Infallible$GT$..new$LT$axum..util..MapIntoResponse$LT$axum..handler..service..HandlerService$LT$plantward_web..routes..plant..loading..read_plant$C$$LP$axum_core..extract..private..ViaParts$C$axum..extract..state..State$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$C$plantward_web..access..caller..Engineer$RP$$C$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$GT$$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr1021drop_in_place$LT$tower..util..map_future..MapFuture$LT$axum..util..MapIntoResponse$LT$tower..util..map_err..MapErr$LT$axum..middleware..from_fn..FromFn$LT$plantward_web..extract..take_in_body$C$$LP$$RP$$C$axum..routing..route..Route$C$$LP$http..request..Request$LT$axum_core..body..Body$GT$$C$$RP$$GT$$C$$LT$core..convert..Infallible$u20$as$u20$core..convert..Into$LT$core..convert..Infallible$GT$$GT$..into$GT$$GT$$C$tower..util..boxed_clone_sync..BoxCloneSyncService$LT$http..request..Request$LT$axum_core..body..Body$GT$$C$http..response..Response$LT$axum_core..body..Body$GT$$C$core..convert..Infallible$GT$..new$LT$axum..util..MapIntoResponse$LT$tower..util..map_err..MapErr$LT$axum..middleware..from_fn..FromFn$LT$plantward_web..extract..take_in_body$C$$LP$$RP$$C$axum..routing..route..Route$C$$LP$http..request..Request$LT$axum_core..body..Body$GT$$C$$RP$$GT$$C$$LT$core..convert..Infallible$u20$as$u20$core..convert..Into$LT$core..convert..Infallible$GT$$GT$..into$GT$$GT$$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr103drop_in_place$LT$alloc..vec..Vec$LT$core..option..Option$LT$plantward_model..sample..Sample$GT$$GT$$GT$*
  .text._ZN4core3ptr105drop_in_place$LT$alloc..vec..Vec$LT$utoipa..openapi..RefOr$LT$utoipa..openapi..schema..Schema$GT$$GT$$GT$*
  .text._ZN4core3ptr106drop_in_place$LT$alloc..vec..Vec$LT$utoipa..openapi..RefOr$LT$utoipa..openapi..path..Parameter$GT$$GT$$GT$*
  .text._ZN4core3ptr107drop_in_place$LT$tokio..time..timeout..Timeout$LT$axum..body..to_bytes..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr110drop_in_place$LT$alloc..vec..Vec$LT$alloc..sync..Arc$LT$plantward_model..alarm_status..AlarmStatus$GT$$GT$$GT$*
  .text._ZN4core3ptr113drop_in_place$LT$alloc..vec..Vec$LT$http..header..map..ExtraValue$LT$http..header..value..HeaderValue$GT$$GT$$GT$*
  .text._ZN4core3ptr119drop_in_place$LT$* .text._ZN4core3ptr12*
  .text._ZN4core3ptr135drop_in_place$LT$http_body_util..combinators..collect..Collect$LT$http_body_util..limited..Limited$LT$axum_core..body..Body$GT$$GT$$GT$*
  .text._ZN4core3ptr137drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$alloc..string..String$C$alloc..vec..Vec$LT$alloc..string..String$GT$$GT$$GT$*
  .text._ZN4core3ptr148drop_in_place$LT$axum..boxed..Map$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$C$core..convert..Infallible$C$core..convert..Infallible$GT$$GT$*
  .text._ZN4core3ptr149drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$alloc..vec..Vec$LT$plantward_model..lock..Lock$GT$$GT$$GT$*
  .text._ZN4core3ptr15* .text._ZN4core3ptr16*
  .text._ZN4core3ptr186drop_in_place$LT$hashbrown..raw..RawTable$LT$$LP$core..any..TypeId$C$alloc..boxed..Box$LT$dyn$u20$http..extensions..AnyClone$u2b$core..marker..Sync$u2b$core..marker..Send$GT$$RP$$GT$$GT$*
  .text._ZN4core3ptr197drop_in_place$LT$hyper..proto..h1..io..Buffered$LT$hyper_util..rt..tokio..TokioIo$LT$tokio..net..tcp..stream..TcpStream$GT$$C$hyper..proto..h1..encode..EncodedBuf$LT$bytes..bytes..Bytes$GT$$GT$$GT$*
  .text._ZN4core3ptr20*
  .text._ZN4core3ptr215drop_in_place$LT$core..option..Option$LT$plantward_web..server..Seat..converse$LT$tokio..net..tcp..stream..TcpStream$GT$..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr247drop_in_place$LT$axum..routing..Router$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$..layer$LT$axum..extension..Extension$LT$alloc..sync..Arc$LT$plantward_web..routes..reports..lane..ExportLane$GT$$GT$$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr251drop_in_place$LT$axum..util..MapIntoResponseFuture$LT$tower..util..map_err..MapErrFuture$LT$axum..middleware..from_fn..ResponseFuture$C$$LT$core..convert..Infallible$u20$as$u20$core..convert..Into$LT$core..convert..Infallible$GT$$GT$..into$GT$$GT$$GT$*
  .text._ZN4core3ptr256drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$alloc..string..String$C$utoipa..openapi..RefOr$LT$alloc..collections..btree..map..BTreeMap$LT$alloc..string..String$C$utoipa..openapi..RefOr$LT$utoipa..openapi..path..PathItem$GT$$GT$$GT$$GT$$GT$*
  .text._ZN4core3ptr282drop_in_place$LT$core..iter..adapters..flatten..Flatten$LT$core..iter..adapters..filter..Filter$LT$alloc..vec..into_iter..IntoIter$LT$core..option..Option$LT$utoipa..openapi..path..Parameter$GT$$GT$$C$core..option..Option$LT$utoipa..openapi..path..Parameter$GT$..is_some$GT$$GT$$GT$*
  .text._ZN4core3ptr283drop_in_place$LT$lock_api..mutex..Mutex$LT$parking_lot..raw_mutex..RawMutex$C$alloc..collections..btree..map..BTreeMap$LT$plantward_model..name..Name$C$$LP$alloc..sync..Arc$LT$plantward_runs..controller..Controller$GT$$C$tokio..task..join_set..JoinSet$LT$$LP$$RP$$GT$$RP$$GT$$GT$$GT$*
  .text._ZN4core3ptr289drop_in_place$LT$$LP$tokio..net..tcp..listener..TcpListener..accept..$u7b$$u7b$closure$u7d$$u7d$$C$tokio..sync..watch..Receiver$LT$bool$GT$..wait_for$LT$plantward_web..server..Server..accept..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$GT$..$u7b$$u7b$closure$u7d$$u7d$$RP$$GT$*
  .text._ZN4core3ptr295drop_in_place$LT$axum..util..MapIntoResponseFuture$LT$axum..handler..future..IntoServiceFuture$LT$core..pin..Pin$LT$alloc..boxed..Box$LT$dyn$u20$core..future..future..Future$u2b$Output$u20$$u3d$$u20$http..response..Response$LT$axum_core..body..Body$GT$$u2b$core..marker..Send$GT$$GT$$GT$$GT$$GT$*
  .text._ZN4core3ptr303drop_in_place$LT$tower..util..oneshot..State$LT$tower..util..boxed_clone_sync..BoxCloneSyncService$LT$http..request..Request$LT$axum_core..body..Body$GT$$C$http..response..Response$LT$axum_core..body..Body$GT$$C$core..convert..Infallible$GT$$C$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$*
  .text._ZN4core3ptr310drop_in_place$LT$$LT$axum..middleware..map_response..MapResponse$LT$plantward_web..access..guard..add_security_headers$C$$LP$$RP$$C$axum..routing..route..Route$C$$LP$$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$..call..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr331drop_in_place$LT$axum..middleware..from_fn..FromFn$LT$plantward_web..access..guard..check_origin$C$alloc..sync..Arc$LT$plantward_web..app..App$GT$$C$axum..routing..route..Route$C$$LP$axum..extract..state..State$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$C$http..request..Request$LT$axum_core..body..Body$GT$$RP$$GT$$GT$*
  .text._ZN4core3ptr340drop_in_place$LT$$LT$axum..middleware..from_fn..FromFn$LT$plantward_web..extract..take_in_body$C$$LP$$RP$$C$axum..routing..route..Route$C$$LP$http..request..Request$LT$axum_core..body..Body$GT$$C$$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$..call..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr35drop_in_place$LT$http..uri..Uri$GT$*
  .text._ZN4core3ptr363drop_in_place$LT$hyper..server..conn..http1..UpgradeableConnection$LT$hyper_util..rt..tokio..TokioIo$LT$tokio..net..tcp..stream..TcpStream$GT$$C$hyper..service..util..ServiceFn$LT$plantward_web..server..Seat..converse$LT$tokio..net..tcp..stream..TcpStream$GT$..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$C$hyper..body..incoming..Incoming$GT$$GT$$GT$*
  .text._ZN4core3ptr383drop_in_place$LT$$LT$plantward_web..routes..tags..read_tag$u20$as$u20$axum..handler..Handler$LT$$LP$axum_core..extract..private..ViaParts$C$axum..extract..state..State$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$C$plantward_web..extract..Path$LT$alloc..string..String$GT$$RP$$C$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$GT$..call..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr409drop_in_place$LT$tokio..runtime..task..core..Cell$LT$tokio..runtime..blocking..task..BlockingTask$LT$plantward_web..app..App..blocking$LT$plantward_web..access..caller..Caller$C$plantward_web..access..guard..require_caller..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$GT$..$u7b$$u7b$closure$u7d$$u7d$..$u7b$$u7b$closure$u7d$$u7d$$GT$$C$tokio..runtime..blocking..schedule..BlockingSchedule$GT$$GT$*
  .text._ZN4core3ptr40drop_in_place$LT$bytes..bytes..Bytes$GT$*
  .text._ZN4core3ptr41drop_in_place$LT$http..request..Parts$GT$*
  .text._ZN4core3ptr44drop_in_place$LT$plantward_web..app..App$GT$* .text._ZN4core3ptr45drop_in_place$LT$*
  .text._ZN4core3ptr467drop_in_place$LT$$LT$axum..middleware..from_fn..FromFn$LT$plantward_web..access..guard..check_origin$C$alloc..sync..Arc$LT$plantward_web..app..App$GT$$C$axum..routing..route..Route$C$$LP$axum..extract..state..State$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$C$http..request..Request$LT$axum_core..body..Body$GT$$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$..call..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr469drop_in_place$LT$$LT$axum..middleware..from_fn..FromFn$LT$plantward_web..access..guard..require_caller$C$alloc..sync..Arc$LT$plantward_web..app..App$GT$$C$axum..routing..route..Route$C$$LP$axum..extract..state..State$LT$alloc..sync..Arc$LT$plantward_web..app..App$GT$$GT$$C$http..request..Request$LT$axum_core..body..Body$GT$$RP$$GT$$u20$as$u20$tower_service..Service$LT$http..request..Request$LT$axum_core..body..Body$GT$$GT$$GT$..call..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr48drop_in_place$LT$* .text._ZN4core3ptr49drop_in_place$LT$*
  .text._ZN4core3ptr50drop_in_place$LT$hyper..proto..h1..conn..State$GT$*
  .text._ZN4core3ptr50drop_in_place$LT$plantward_web..server..Server$GT$*
  .text._ZN4core3ptr51drop_in_place$LT$utoipa..openapi..schema..*
  .text._ZN4core3ptr52drop_in_place$LT$utoipa..openapi..* .text._ZN4core3ptr53drop_in_place$LT$*
  .text._ZN4core3ptr54drop_in_place$LT$hyper..proto..h1..encode..Encoder$GT$*
  .text._ZN4core3ptr54drop_in_place$LT$utoipa..openapi..content..Content$GT$*
  .text._ZN4core3ptr55drop_in_place$LT$tokio..net..tcp..stream..TcpStream$GT$*
  .text._ZN4core3ptr56drop_in_place$LT$utoipa..openapi..*
  .text._ZN4core3ptr58drop_in_place$LT$plantward_web..access..caller..Caller$GT$*
  .text._ZN4core3ptr60drop_in_place$LT$plantward_*
  .text._ZN4core3ptr61drop_in_place$LT$axum..extract..original_uri..OriginalUri$GT$*
  .text._ZN4core3ptr62drop_in_place$LT$$u5b$utoipa..openapi..schema..Schema$u5d$$GT$*
  .text._ZN4core3ptr64drop_in_place$LT$hyper..proto..h1..dispatch..SenderDropGuard$GT$*
  .text._ZN4core3ptr67drop_in_place$LT$tokio..runtime..io..registration..Registration$GT$*
  .text._ZN4core3ptr70drop_in_place$LT$core..option..Option$LT$tokio..runtime..Timer$GT$$GT$*
  .text._ZN4core3ptr71drop_in_place$LT$alloc..vec..Vec$LT$plantward_model..lock..Lock$GT$$GT$*
  .text._ZN4core3ptr77drop_in_place$LT$alloc..boxed..Box$LT$utoipa..openapi..schema..Schema$GT$$GT$*
  .text._ZN4core3ptr80drop_in_place$LT$core..option..Option$LT$plantward_web..live..tap..Queue$GT$$GT$*
  .text._ZN4core3ptr82drop_in_place$LT$core..option..Option$LT$plantward_web..pair..front..Front$GT$$GT$*
  .text._ZN4core3ptr82drop_in_place$LT$utoipa..openapi..RefOr$LT$utoipa..openapi..schema..Schema$GT$$GT$*
  .text._ZN4core3ptr84drop_in_place$LT$http_body_util..collected..Collected$LT$bytes..bytes..Bytes$GT$$GT$*
  .text._ZN4core3ptr84drop_in_place$LT$plantward_web..server..Seat..greet..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr86drop_in_place$LT$* .text._ZN4core3ptr87drop_in_place$LT$*
  .text._ZN4core3ptr92drop_in_place$LT$plantward_web..access..guard..check_origin..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr933drop_in_place$LT$tower..util..map_future..MapFuture$LT$axum..util..MapIntoResponse$LT$tower..util..map_err..MapErr$LT$axum..extension..AddExtension$LT$axum..routing..route..Route$C$alloc..sync..Arc$LT$plantward_web..routes..reports..lane..ExportLane$GT$$GT$$C$$LT$core..convert..Infallible$u20$as$u20$core..convert..Into$LT$core..convert..Infallible$GT$$GT$..into$GT$$GT$$C$tower..util..boxed_clone_sync..BoxCloneSyncService$LT$http..request..Request$LT$axum_core..body..Body$GT$$C$http..response..Response$LT$axum_core..body..Body$GT$$C$core..convert..Infallible$GT$..new$LT$axum..util..MapIntoResponse$LT$tower..util..map_err..MapErr$LT$axum..extension..AddExtension$LT$axum..routing..route..Route$C$alloc..sync..Arc$LT$plantward_web..routes..reports..lane..ExportLane$GT$$GT$$C$$LT$core..convert..Infallible$u20$as$u20$core..convert..Into$LT$core..convert..Infallible$GT$$GT$..into$GT$$GT$$GT$..$u7b$$u7b$closure$u7d$$u7d$$GT$$GT$*
  .text._ZN4core3ptr93drop_in_place$LT$utoipa..openapi..RefOr$LT$utoipa..openapi..request_body..RequestBody$GT$$GT$*
  .text._ZN4core3ptr94drop_in_place$LT$plantward_web..access..guard..require_caller..$u7b$$u7b$closure$u7d$$u7d$$GT$*
  .text._ZN4core3ptr96drop_in_place$LT$* .text._ZN4core3str* .text._ZN4core4* .text._ZN4core6result6Result2Ok*
  .text._ZN4http10extensions10Extensions6* .text._ZN4http6header3map1*
  .text._ZN53_$LT$http..uri..Uri$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN56_$LT$F$u20$as$u20$axum..boxed..LayerFn$LT$E$C$E2$GT$$GT$9clone_box* .text._ZN5alloc*
  .text._ZN5bytes5bytes11static_drop* .text._ZN5hyper5proto2h12io*
  .text._ZN5hyper5proto2h14conn21Conn$LT$I$C$B$C$T$GT$10write_head*
  .text._ZN5hyper5proto2h14conn21Conn$LT$I$C$B$C$T$GT$12maybe_notify*
  .text._ZN5hyper5proto2h14conn5State14try_keep_alive* .text._ZN5hyper5proto2h16encode7Encoder14encode_and_end*
  .text._ZN5hyper5proto2h18dispatch32Dispatcher$LT$D$C$Bs$C$I$C$T$GT$10poll_*
  .text._ZN5tokio4sync4mpsc4list11Tx$LT$T$GT$10find_block* .text._ZN5tokio4sync5watch1*
  .text._ZN5tokio7runtime2io12registration12Registration9readiness28_$u7b$$u7b$closure$u7d$$u7d$*
  .text._ZN5tokio7runtime4task3raw15try_read_output* .text._ZN5tokio7runtime4task3raw21drop_join_handle_slow*
  .text._ZN5tokio7runtime4task3raw4poll* .text._ZN5tokio7runtime4task3raw7dealloc*
  .text._ZN5tokio7runtime4task3raw8schedule* .text._ZN5tokio7runtime4task4*
  .text._ZN5tokio7runtime4task7harness20Harness$LT$T$C$S$GT$8complete*
  .text._ZN64_$LT$plantward_web..wire..Remark$u20$as$u20$utoipa..ToSchema$GT$7schemas* .text._ZN66_$LT$*
  .text._ZN67_$LT$* .text._ZN68_$LT$*
  .text._ZN69_$LT$$RF$str$u20$as$u20$http..header..map..as_header_name..Sealed$GT$4find*
  .text._ZN69_$LT$plantward_web..*
  .text._ZN69_$LT$utoipa..openapi..schema..Array$u20$as$u20$core..clone..Clone$GT$5clone* .text._ZN6utoipa7openapi*
  .text._ZN70_$LT$plantward_web..* .text._ZN70_$LT$utoipa..openapi..*
  .text._ZN71_$LT$core..hash..sip..Hasher$LT$S$GT$$u20$as$u20$core..hash..Hasher$GT$5write*
  .text._ZN71_$LT$plantward_web..*
  .text._ZN71_$LT$utoipa..openapi..path..Operation$u20$as$u20$core..clone..Clone$GT$5clone* .text._ZN72_$LT$*
  .text._ZN73_$LT$plantward_web..* .text._ZN74_$LT$* .text._ZN75_$LT$* .text._ZN76_$LT$plantward_web..*
  .text._ZN77_$LT$plantward_web..* .text._ZN78_$LT$plantward_web..* .text._ZN79_$LT$plantward_web..routes..*
  .text._ZN7matchit4tree13Node$LT$T$GT$* .text._ZN80_$LT$plantward_web..* .text._ZN81_$LT$plantward_web..routes..*
  .text._ZN82_$LT$* .text._ZN83_$LT$plantward_web..routes..* .text._ZN84_$LT$*
  .text._ZN85_$LT$hyper..proto..h1..io..WriteBuf$LT$B$GT$$u20$as$u20$bytes..buf..buf_impl..Buf$GT$15chunks_vectored*
  .text._ZN85_$LT$plantward_web..routes..* .text._ZN86_$LT$plantward_web..routes..*
  .text._ZN87_$LT$T$u20$as$u20$alloc..slice..$LT$impl$u20$$u5b$T$u5d$$GT$..to_vec_in..ConvertVec$GT$6to_vec*
  .text._ZN87_$LT$plantward_web..routes..* .text._ZN88_$LT$* .text._ZN89_$LT$plantward_web..*
  .text._ZN8indexmap3map25IndexMap$LT$K$C$V$C$S$GT$11insert_full* .text._ZN90_$LT$plantward_web..routes..*
  .text._ZN91_$LT$axum..*
  .text._ZN91_$LT$hyper..proto..h1..encode..EncodedBuf$LT$B$GT$$u20$as$u20$bytes..buf..buf_impl..Buf$GT$7advance*
  .text._ZN91_$LT$plantward_web..* .text._ZN92_$LT$*
  .text._ZN93_$LT$http_body_util..combinators..map_err..MapErr$LT$B$C$F$GT$$u20$as$u20$http_body..Body$GT$*
  .text._ZN93_$LT$plantward_web..routes..* .text._ZN94_$LT$plantward_web..routes..*
  .text._ZN95_$LT$axum..routing..method_routing..MethodRouter$LT$S$C$E$GT$$u20$as$u20$core..clone..Clone$GT$5clone*
  .text._ZN95_$LT$plantward_web..routes..* .text._ZN96_$LT$*
  .text._ZN97_$LT$axum..boxed..Map$LT$S$C$E$C$E2$GT$$u20$as$u20$axum..boxed..ErasedIntoRoute$LT$S$C$E2$GT$$GT$*
  .text._ZN97_$LT$plantward_web..routes..* .text._ZN98_$LT$plantward_web..routes..* .text._ZN99_$LT$*
  .text._ZN9hashbrown3* .text.unlikely._ZN5alloc7raw_vec*
  .text.unlikely._ZN9hashbrown3raw21RawTable$LT$T$C$A$GT$14reserve_rehash*)
*.postgres_protocol.*(.text._RNvXs*)
*.rcgen.*(.text._RNvXs2_NtNtCsjrHSEGnQ3l9_3std4hash6randomNtB5_13DefaultHasherNtNtCsgEmfK2I1SDS_4core4hash6Hasher5write*
  .text._ZN4core4hash11BuildHasher8hash_one* .text._ZN5rcgen2*
  .text._ZN5rcgen8key_pair7KeyPair28from_pkcs8_der_and_sign_algo* .text._ZN5rcgen9sign_algo18SignatureAlgorithm1*
  .text._ZN72_$LT$rcgen..key_pair..KeyPair$u20$as$u20$rcgen..key_pair..SigningKey$GT$4sign* .text.unlikely._ZN*)
*.regex.*(.text._RNvXs*)
*.regex_automata.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*
  .text._ZN6memchr4arch6x86_644avx210packedpair6Finder14with_pair_impl*)
*.regex_syntax.*(.text._RNv*)
*.ring.*(.text._ZN4ring2ec10curve255197ed25519* .text._ZN4ring2ec7suite_b5ecdsa7signing12EcdsaKeyPair10from_pkcs8*
  .text._ZN4ring2io3der* .text._ZN4ring5pkcs811unwrap_key_* .text._ZN4ring6digest*
  .text._ZN77_$LT$ring..error..key_rejected..KeyRejected$u20$as$u20$core..fmt..Display$GT$3fmt*
  .text.unlikely._ZN4ring8polyfill9once_cell4race16OnceNonZeroUsize4init*)
*.rmpv.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.roff.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.rsa.*(.text._RNvNtCslNYArtu3iFV_5alloc5boxed14box_new_uninit*)
*.rusqlite.*(.text.*)
*.rust_xlsxwriter.*(.text._RNvXs*
  .text._ZN4core3ptr67drop_in_place$LT$std..thread..lifecycle..Packet$LT$$LP$$RP$$GT$$GT$*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow*)
*.rustls.*(.text._RNv* .text._ZN4core3ptr1* .text._ZN4core3ptr41drop_in_place$LT$rustls..error..Error$GT$*
  .text._ZN4core3ptr55drop_in_place$LT$rustls..compress..CompressionCache$GT$*
  .text._ZN4core3ptr57drop_in_place$LT$rustls..crypto..signer..CertifiedKey$GT$*
  .text._ZN4core3ptr60drop_in_place$LT$rustls..crypto..ring..sign..EcdsaSigner$GT$*
  .text._ZN4core3ptr61drop_in_place$LT$rustls..crypto..signer..SingleCertAndKey$GT$*
  .text._ZN4core3ptr75drop_in_place$LT$rustls..*
  .text._ZN4core3ptr93drop_in_place$LT$alloc..collections..vec_deque..VecDeque$LT$alloc..vec..Vec$LT$u8$GT$$GT$$GT$*
  .text._ZN5alloc4sync16Arc$LT$T$C$A$GT$9drop_slow* .text._ZN6rustls4x5099asn1_wrap*
  .text._ZN6rustls6client11client_conn10Resumption8disabled*
  .text._ZN6rustls6client11client_conn12ClientConfig21builder_with_provider*
  .text._ZN6rustls6client7builder140_$LT$impl$u20$rustls..builder..ConfigBuilder$LT$rustls..client..client_conn..ClientConfig$C$rustls..client..builder..WantsClientCert$GT$$GT$2*
  .text._ZN6rustls6crypto14CryptoProvider4fips* .text._ZN6rustls6crypto4ring4sign1*
  .text._ZN6rustls6crypto6signer12CertifiedKey* .text._ZN6rustls6server5handy5cache24ServerSessionMemoryCache3new*
  .text._ZN6rustls6server7builder1*
  .text._ZN74_$LT$rustls..crypto..ring..Ring$u20$as$u20$rustls..crypto..KeyProvider$GT$16load_private_key*
  .text._ZN86_$LT$rustls..crypto..ring..kx..KxGroup$u20$as$u20$rustls..crypto..SupportedKxGroup$GT$4name*
  .text._ZN9hashbrown3raw13RawTableInner22fallible_with_capacity*
  .text.unlikely._ZN100_$LT$rustls..crypto..ring..sign..Ed25519SigningKey$u20$as$u20$rustls..crypto..signer..SigningKey$GT$10public_key*
  .text.unlikely._ZN5alloc7raw_vec20RawVecInner$LT$A$GT$* .text.unlikely._ZN6rustls6crypto6signer18public_key_to_spki*)
*.rustls_pki_types.*(.text._ZN16rustls_pki_types13PrivateKeyDer9clone_key*)
*.sd_notify.*(.text._*)
*.serde_json.*(.text._ZN100_$LT$$RF$mut$u20$serde_json..ser..Serializer$LT$W$C$F$GT$$u20$as$u20$serde_core..ser..Serializer$GT$13serialize_str*
  .text._ZN10serde_json5value3ser81_$LT$impl$u20$serde_core..ser..Serialize$u20$for$u20$serde_json..value..Value$GT$9serialize*
  .text._ZN63_$LT$serde_json..value..Value$u20$as$u20$core..fmt..Display$GT$3fmt*)
*.serde_norway.*(.text._ZN9hashbrown3raw13RawTableInner17find_insert_index*)
*.sha2.*(.text._RNvNtNtNtCsgEmfK2I1SDS_4core9core_arch3x865xsave7__xgetbv* .text._ZN4sha26sha25611compress256*
  .text.unlikely._ZN4sha26sha25611shani_cpuid8init_get10init_inner*)
*.signal_hook_registry.*(.text.*)
*.snap.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.std.*(.text._RINvMNtCsgEmfK2I1SDS_4core3stre12trim_matchesNvMNtNtB5_4char7methodsc13is_whitespaceECsjrHSEGnQ3l9_3std*
  .text._RINvMs_NtNtNtCslNYArtu3iFV_5alloc11collections5btree6removeINtNtB7_4node6HandleINtBY_7NodeRefNtNtBY_6marker3MutjNtNtNtNtNtNtCsjrHSEGnQ3l9_3std3sys3pal4unix14stack_overflow11thread_info10ThreadInfoNtB1v_4LeafENtB1v_2KVE14remove_leaf_kvNCNvMs7_NtNtB7_3map5entryINtB3S_13OccupiedEntryjB1M_E9remove_kv0NtNtBb_5alloc6GlobalEB1Y_*
  .text._RINvNtCsgEmfK2I1SDS_4core3ptr13drop_in_placeNtNtNtCsjrHSEGnQ3l9_3std2io5error5ErrorEBM_*
  .text._RINvNtCsjrHSEGnQ3l9_3std2io19default_read_to_end*
  .text._RINvNtNtNtNtCsjrHSEGnQ3l9_3std3sys12thread_local6native5eager7destroyINtNtCsgEmfK2I1SDS_4core4cell4CellNtNtNtBa_6thread9spawnhook10SpawnHooksEEBa_*
  .text._RINvNvNtCsjrHSEGnQ3l9_3std2io19default_read_to_end16small_probe_read*
  .text._RNCINvMs0_NtNtCsjrHSEGnQ3l9_3std4sync4onceNtB8_4Once* .text._RNCNvNtNtNt*
  .text._RNvMNtNtNtNtCsjrHSEGnQ3l9_3std3sys3pal4unix4timeNtB2_8Timespec*
  .text._RNvMs0_NtNtNtCsjrHSEGnQ3l9_3std3sys6thread4unixNtB5_6Thread3new*
  .text._RNvMs16_NtCsjrHSEGnQ3l9_3std4pathNtB6_4Path* .text._RNvMs2_NtCsjrHSEGnQ3l9_3std2fsNtB5_4File8sync_all*
  .text._RNvMs3_NtNtNtNtCsjrHSEGnQ3l9_3std3sys3net10connection6socketNtB5_9TcpStream*
  .text._RNvMs8_NtCsjrHSEGnQ3l9_3std4pathNtB5_10Components*
  .text._RNvMsF_NtCsjrHSEGnQ3l9_3std2fsNtB5_10DirBuilder7__create*
  .text._RNvMs_NtNtCsjrHSEGnQ3l9_3std6thread9spawnhookNtB4_15ChildSpawnHooks3run*
  .text._RNvMsi_NtNtNtCsjrHSEGnQ3l9_3std3sys2fs4unixNtB5_4File6open_c*
  .text._RNvMsl_NtCsjrHSEGnQ3l9_3std2fsNtB5_11OpenOptions5__open*
  .text._RNvMsn_NtCslNYArtu3iFV_5alloc4syncINtB5_3ArcNtNtNt* .text._RNvMsr_NtCsjrHSEGnQ3l9_3std4pathNtB5_7PathBuf3pop*
  .text._RNvN* .text._RNvXNtNt*
  .text._RNvXs0_NtNtCsgEmfK2I1SDS_4core3str7patternNtB5_12CharSearcherNtB5_15ReverseSearcher15next_match_back*
  .text._RNvXs1Y_NtCsjrHSEGnQ3l9_3std4pathNtB6_9ComponentNtNtCsgEmfK2I1SDS_4core3cmp9PartialEq2eq*
  .text._RNvXs7_NtCsjrHSEGnQ3l9_3std2fsRNtB5_4FileNtNtB7_2io4Read14read_to_string*
  .text._RNvXsZ_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt5Write*
  .text._RNvXs_NtNtCsgEmfK2I1SDS_4core3str7patternNtB4_12CharSearcherNtB4_8Searcher10next_match*
  .text._RNvXsb_NtNtNtCsjrHSEGnQ3l9_3std3sys2fs4unixNtB5_7ReadDirNtNtNtNtCsgEmfK2I1SDS_4core4iter6traits8iterator8Iterator4next*
  .text._RNvXsc_NtNtNtCsjrHSEGnQ3l9_3std3sys2fs4unixNtB5_9DirStreamNtNtNtCsgEmfK2I1SDS_4core3ops4drop4Drop4drop*
  .text._RNvXsi_NtCsjrHSEGnQ3l9_3std4pathNtB5_10ComponentsNtNtNtNtCsgEmfK2I1SDS_4core4iter6traits8iterator8Iterator4next*
  .text._RNvXsj_NtCsjrHSEGnQ3l9_3std4pathNtB5_10ComponentsNtNtNtNtCsgEmfK2I1SDS_4core4iter6traits12double_ended19DoubleEndedIterator9next_back*
  .text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*
  .text._RNvYNCNvNtNtNtNtCsjrHSEGnQ3l9_3std3sys6thread4unix7cgroups8quota_v10INtNtNtCsgEmfK2I1SDS_4core3ops8function6FnOnceTRNtNtBe_4path4PathEE9call_onceBe_*
  .text.unlikely._RINvMNtNtCsjrHSEGnQ3l9_3std4sync9once_lockINtB3_8OnceLockINtNtB5_14reentrant_lock13ReentrantLockINtNtCsgEmfK2I1SDS_4core4cell7RefCellINtNtNtNtB7_2io8buffered10linewriter10LineWriterNtNtB2e_5stdio9StdoutRawEEEE10initializeNCINvB2_11get_or_initNCNvB2V_7cleanup0E0zEB7_*
  .text.unlikely._RINvNvMs2_NtCslNYArtu3iFV_5alloc7raw_vecINtB8_11RawVecInnerpE7reserve21do_reserve_and_handleNtNtBa_5alloc6GlobalECsjrHSEGnQ3l9_3std*
  .text.unlikely._RNv*)
*.std_detect.*(.text.*)
*.svg_hush.*(.text._RNvXs_NtNtCsgEmfK2I1SDS_4core3str7patternNtB4_12CharSearcherNtB4_8Searcher10next_match*)
*.sysinfo.*(.text._RNvXs*)
*.tokio.*(.text.*)
*.tokio_postgres.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*
  .text._ZN5bytes5bytes11static_drop*)
*.toml.*(.text._RNvXsZ_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt5Write*)
*.toml_edit.*(.text._RNvXs* .text._ZN9hashbrown3raw13RawTableInner17find_insert_index*)
*.toml_parser.*(.text._ZN104_$LT$toml_parser..parser..event..RecursionGuard$u20$as$u20$toml_parser..parser..event..EventReceiver$GT$*
  .text._ZN11toml_parser6parser8document1* .text._ZN11toml_parser6source3Raw1*
  .text._ZN11toml_parser7decoder6string19decode_basic_string* .text._ZN8*)
*.tracing.*(.text._ZN7tracing15__macro_support12__is_enabled*)
*.tracing_core.*(.text.*)
*.tungstenite.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*
  .text._ZN5bytes5bytes11static_drop*)
*.url.*(.text._RNvXs*)
*.utoipa.*(.text._ZN117_$LT$utoipa..openapi..schema..Schema$u20$as$u20$core..convert..From$LT$utoipa..openapi..schema..ObjectBuilder$GT$$GT$4from*
  .text._ZN121_$LT$utoipa..openapi..schema..ArrayItems$u20$as$u20$core..convert..From$LT$utoipa..openapi..schema..ObjectBuilder$GT$$GT$4from*
  .text._ZN4core3ptr* .text._ZN5alloc11collections5btree* .text._ZN6utoipa7openapi4info11InfoBuilder7*
  .text._ZN6utoipa7openapi4path5Paths5merge* .text._ZN6utoipa7openapi4path8PathItem16merge_operations*
  .text._ZN6utoipa7openapi7OpenApi5merge*
  .text._ZN78_$LT$utoipa..openapi..schema..ArrayItems$u20$as$u20$core..default..Default$GT$7default*
  .text._ZN99_$LT$alloc..collections..btree..map..BTreeMap$LT$K$C$V$C$A$GT$$u20$as$u20$core..ops..drop..Drop$GT$4drop*
  .text.unlikely._ZN5alloc7raw_vec*)
*.utoipa_axum.*(.text._ZN4core3ptr124drop_in_place$LT$alloc..collections..btree..map..BTreeMap$LT$alloc..string..String$C$utoipa..openapi..path..PathItem$GT$$GT$*
  .text._ZN4core3ptr48drop_in_place$LT$utoipa..openapi..info..Info$GT$*
  .text._ZN4core3ptr88drop_in_place$LT$core..option..Option$LT$utoipa..openapi..extensions..Extensions$GT$$GT$*
  .text._ZN5alloc11collections5btree3map25IntoIter$LT$K$C$V$C$A$GT$10dying_next*
  .text._ZN89_$LT$utoipa_axum..router..OpenApiRouter$LT$S$GT$..new..Api$u20$as$u20$utoipa..OpenApi$GT$7openapi*)
*.webpki.*(.text._ZN4core3ptr41drop_in_place$LT$webpki..error..Error$GT$* .text._ZN6webpki3der*
  .text._ZN6webpki4cert4Cert10from_input*)
*.whoami.*(.text._RNvXsZ_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt5Write*)
*.x509_cert.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*.xml.*(.text._RNvXs_NtNtCsgEmfK2I1SDS_4core3str7patternNtB4_12CharSearcherNtB4_8Searcher10next_match*)
*.yasna.*(.text.*)
*.zip.*(.text._RNvXs0_NtNtCsgEmfK2I1SDS_4core3str7patternNtB5_12CharSearcherNtB5_15ReverseSearcher15next_match_back*
  .text._ZN6memchr4arch6x86_644avx210packedpair6Finder14with_pair_impl*)
*.zlib_rs.*(.text._RNvNtNtNtCsgEmfK2I1SDS_4core9core_arch3x865ssse316__mm_shuffle_epi8*
  .text._ZN4core9core_arch3x869pclmulqdq20_mm_clmulepi64_si128* .text._ZN7zlib_rs5crc32*
  .text._ZN7zlib_rs6stable7Deflate15compress_uninit* .text._ZN7zlib_rs7deflate*)
*.zopfli.*(.text._RNvXsq_NtCslNYArtu3iFV_5alloc6stringNtB5_6StringNtNtCsgEmfK2I1SDS_4core3fmt7Display3fmt*)
*/libcompiler_builtins-*(.text.*)
*/liblibsqlite3_sys-*(.text.add* .text.agginfoFree* .text.al* .text.analyzeAgg* .text.app* .text.autoInc* .text.balance*
  .text.btree* .text.c* .text.d* .text.e* .text.fi* .text.free* .text.fts3Rehash* .text.fts3Str* .text.fts5Create*
  .text.fts5ModuleDestroy* .text.generateSortTail* .text.get* .text.growOp* .text.h* .text.i*
  .text.keywordCode.constprop.0* .text.lengthFunc* .text.memjrnl* .text.min* .text.moveTo* .text.newDatabase*
  .text.nolockClose* .text.openD* .text.p* .text.randomFunc* .text.readDbPage* .text.rel* .text.removeElement*
  .text.renameReloadSchema.part.0* .text.res* .text.returnSingleInt* .text.robust_open* .text.saveCursorsOnList*
  .text.se* .text.sqlite3A* .text.sqlite3B* .text.sqlite3C* .text.sqlite3D* .text.sqlite3E* .text.sqlite3Fin*
  .text.sqlite3FkCheck* .text.sqlite3FreeIndex* .text.sqlite3Fts3HashInsert* .text.sqlite3Fts3Init*
  .text.sqlite3Fts5Init* .text.sqlite3Ge* .text.sqlite3Ha* .text.sqlite3I* .text.sqlite3KeyInfo* .text.sqlite3L*
  .text.sqlite3M* .text.sqlite3N* .text.sqlite3O* .text.sqlite3P* .text.sqlite3R* .text.sqlite3S* .text.sqlite3T*
  .text.sqlite3U* .text.sqlite3V* .text.sqlite3Wal* .text.sqlite3Where* .text.sqlite3_* .text.strAccumFinishRealloc*
  .text.su* .text.termCanDriveIndex* .text.tokenExpr* .text.unix* .text.unlikely.* .text.up* .text.v* .text.wal*
  .text.where* .text.writeJournalHdr.constprop.0* .text.xferOptimization* .text.yy_reduce.constprop.0* .text.zeroPage*)
*/libring-*(.text.fe_loose_invert* .text.ge_madd* .text.ge_p2_dbl* .text.ring_core_0_17_14__OPENSSL_cpuid_setup*
  .text.ring_core_0_17_14__x25519_fe_* .text.ring_core_0_17_14__x25519_ge_scalarmult_base*
  .text.ring_core_0_17_14__x25519_sc_* .text.table_select* .text.x25519_ge_p1p1_to_p3*)
}
} INSERT BEFORE .text;
