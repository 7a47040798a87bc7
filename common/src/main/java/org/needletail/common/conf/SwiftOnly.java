package org.needletail.common.conf;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;
import org.needletail.common.Text;

/**
 * Swift's settings that may go unread, by the reason. This only tells them from typing mistakes: one that the code does
 * read is honoured, listed here or not. A name that ends in {@code *} is a prefix.
 */
enum SwiftOnly {
    PROCESSES("one process with its own threads and buffers does all the work", """
        workers max_clients backlog bind_timeout keep_idle keepalive_timeout stale_worker_timeout daemonize
        concurrency replicator_workers reconstructor_workers updater_workers eventlet_* nice_priority ionice_*
        cooperative_period client_chunk_size disk_chunk_size network_chunk_size object_chunk_size splice
        max_request_line ring_check_interval key_file\
        """),
    LOGGING("the log has fixed formats and the first conf's level, and there is no syslog, StatsD or recon cache", """
        log_address log_anonymization_* log_custom_handlers log_facility log_format log_handoffs log_headers
        log_level log_max_line_length log_msg_template log_name log_requests log_rsync_transfers log_statsd_*
        log_time log_udp_host log_udp_port access_log_* statsd_* recon_cache_path recon_lock_path report_interval
        stats_interval reveal_sensitive_prefix db_query_logging async_tracker_* object_size_stats
        slow_delete_log_threshold_seconds storage_domain\
        """),
    MEMCACHED("there is no memcached, and tokens are signed with the cluster's secrets", """
        memcache_* tls_* connect_timeout pool_timeout io_timeout tries item_size_warning_threshold
        error_suppression_interval error_suppression_limit account_existence_skip_cache_pct
        container_existence_skip_cache_pct clock_accuracy\
        """),
    DISKS("files are synced, checked and cached in one way", """
        disable_fallocate db_preallocation mb_per_sync keep_cache_* etag_validate_pct slow max_upload_time\
        """),
    LEGACY_CRC("fragments are written with the standard CRC, as it asks", "write_legacy_ec_crc"),
    REPAIR("repair and upkeep go by other settings, which docs/repair.md and docs/listings.md list", """
        sync_method rsync_* http_timeout handoff_delete handoffs_first handoffs_only max_objects_per_revert
        rebuild_handoff_node_count quarantine_age quarantine_threshold replication_concurrency
        replication_concurrency_per_device replication_one_per_device replication_failure_ratio
        replication_failure_threshold replication_server max_deferred_updates per_container_ratelimit_buckets
        max_objects_per_container_per_second slowdown zero_byte_files_per_second watchers request_tries
        round_robin_task_cache_size internal_client_conf_path node_timeout conn_timeout reclaim_age run_pause
        backend_ratelimit_conf_path config_reload_interval requests_per_device_*\
        """),
    PLACEMENT("nodes are asked in one order, without regard to regions", """
        sorting_method timing_expiry read_affinity write_affinity write_affinity_node_count
        write_affinity_handoff_delete_count concurrent_gets concurrent_ec_extra_requests request_node_count
        recoverable_node_timeout rebalance_missing_suppression_count\
        """),
    FEATURES("Needletail lacks the feature, and does without it", """
        allowed_sync_hosts allow_full_urls current recheck_listing_shard_ranges recheck_updating_shard_ranges
        container_listing_shard_ranges_skip_cache_pct container_updating_shard_ranges_skip_cache_pct namespace_*
        allow_async_delete allow_reserved_names_header shunt_inbound_x_timestamp disable_path\
        """),
    EXPIRER("an expirer reads these only with dequeue_from_legacy, and process only with processes", """
        tasks_per_second processes process expiring_objects_account_name expiring_objects_container_divisor
        delay_reaping_*\
        """),
    CLIENT("a daemon's conf needs no pipeline", "use pipeline paste.app_factory paste.filter_factory");

    private final String reason;
    private final String names;

    SwiftOnly(String reason, String names) {
        this.reason = reason;
        this.names = names;
    }

    static Optional<SwiftOnly> of(String key) {
        return Arrays.stream(values())
                .filter(group -> Text.splitWords(group.names).stream()
                        .anyMatch(name -> name.endsWith("*")
                                ? key.startsWith(name.substring(0, name.length() - 1))
                                : key.equals(name)))
                .findFirst();
    }

    static Stream<String> wholeNames() {
        return Arrays.stream(values())
                .flatMap(group -> Text.splitWords(group.names).stream())
                .filter(name -> !name.endsWith("*"));
    }

    String reason() {
        return reason;
    }
}
