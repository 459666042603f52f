<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Storage;

use PurgeSidecar\Reading\Recorder;
use PurgeSidecar\Reading\Selects\SelectReads;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Sql\Database;
use PurgeSidecar\Sql\Statement;
use WP_User;

/** Records user queries, and all SQL that no other observer accounts for. */
final class SqlObserver
{
    private const DATABASE = [
        'wpdb::query' => true, 'wpdb::get_results' => true, 'wpdb::get_row' => true, 'wpdb::get_col' => true,
        'wpdb::get_var' => true,
    ];

    private const OBSERVED_ELSEWHERE = [
        'get_option' => true, 'wp_load_alloptions' => true, 'wp_prime_option_caches' => true, 'add_option' => true,
        'update_option' => true, 'delete_option' => true, 'get_network_option' => true, 'update_meta_cache' => true,
        'add_metadata' => true, 'update_metadata' => true, 'delete_metadata' => true,
        'WP_Post::get_instance' => true, '_prime_post_caches' => true, '_prime_post_parent_id_caches' => true,
        'WP_Query::get_posts' => true, 'WP_Query::set_found_posts' => true, 'get_pages' => true,
        'get_page_by_path' => true, 'get_adjacent_post' => true, 'wp_get_archives' => true, 'get_calendar' => true,
        '_get_last_post_time' => true, 'wp_count_posts' => true, 'redirect_guess_404_permalink' => true,
        '_find_post_by_old_slug' => true, '_find_post_by_old_date' => true,
        'WP_Term::get_instance' => true, '_prime_term_caches' => true, 'WP_Term_Query::get_terms' => true,
        'WP_Comment::get_instance' => true, '_prime_comment_caches' => true, 'get_lastcommentmodified' => true,
        'WP_Comment_Query::get_comment_ids' => true, 'cache_users' => true, 'WP_User_Query::query' => true,
        'wp_prime_network_option_caches' => true, 'WP_Network::get_instance' => true,
        'WP_Site::get_instance' => true, '_prime_site_caches' => true, 'WP_Site_Query::get_site_ids' => true,
    ];

    private Recorder $recorder;

    /** @var array<string, true> */
    private array $databaseMethods = self::DATABASE;

    public function __construct(Recorder $recorder)
    {
        global $wpdb;
        $this->recorder = $recorder;
        // A database drop-in overrides these in a class of its own.
        for ($class = get_class($wpdb); $class && $class !== 'wpdb'; $class = get_parent_class($class)) {
            $methods = str_replace('wpdb::', "$class::", array_keys(self::DATABASE));
            $this->databaseMethods += array_fill_keys($methods, true);
        }
    }

    public function register(): void
    {
        add_filter('query', [$this, 'sent'], PHP_INT_MAX);
        add_filter('users_pre_query', function ($users, $query) {
            $this->record("SELECT ID $query->query_from $query->query_where $query->query_orderby");
            return $users;
        }, PHP_INT_MAX, 2);
    }

    /**
     * @param mixed $statement
     * @return mixed
     */
    public function sent($statement)
    {
        $text = (string) $statement;
        if (Database::$busy || !Statement::isRead($text)) {
            return $statement;
        }
        $caller = Caller::beyond($this->databaseMethods, 4);
        if ($caller === 'WP_User::get_data_by') {
            // If there is such a user, they are recorded when they are loaded.
            $lookup = Caller::callBeyond($this->databaseMethods)->args;
            $this->recorder->defer(function () use ($lookup, $text): void {
                if (!WP_User::get_data_by(...$lookup)) {
                    $this->record($text);
                }
            });
        } elseif (!isset(self::OBSERVED_ELSEWHERE[$caller])) {
            $this->record($text);
        }
        return $statement;
    }

    private function record(string $statement): void
    {
        $this->recorder->guard(fn() => SelectReads::record($this->recorder, $statement));
    }
}
