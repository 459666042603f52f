<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

use PurgeSidecar\Sql\Database;

/**
 * Remembers what the current blog's responses read, where that is too much to put in tags.
 *
 * A page reads about a hundred options. Each distinct set of such names is stored once, as a profile, and the page
 * carries the profile's tag. Interests are the meta keys, and the kinds of hidden post, that any response has read.
 * A write to a name that is in neither evicts nothing.
 *
 * The rows are written, and read for a write's sake, with SQL: an object cache could lose an entry.
 */
final class Ledger
{
    /** The 1 is the format's version. A newer format has rows of another name. */
    private const PROFILE_ROW = 'purge_sidecar_profile1_';
    private const INTERESTS_ROW = 'purge_sidecar_interests1';

    private const MAX_PROFILES = 1000;
    private const MAX_INTEREST_BYTES = 64 * 1024;

    /** Whether it has been told of anything that it did not know when this request began. */
    public bool $hasLearnt = false;

    private ?string $interests = null;

    /** @var array<string, string[]> */
    private array $profiles = [];

    /**
     * @param array<int, int|string> $values
     * @param string[] $interests
     * @return string The id of the profile that covers the values.
     */
    public function remember(array $values, array $interests): string
    {
        $names = Names::patterns($values);
        sort($names, SORT_STRING);
        $profile = "\n" . implode("\n", $names) . "\n";
        $id = substr(md5($profile), 0, 10);
        if (!self::lists(self::autoloaded(), "profile:$id")) {
            $id = $this->addProfile($id, $profile);
        }
        $this->addInterests([...$interests, "profile:$id"]);
        return $id;
    }

    /**
     * @param string $name From Names::pattern(). With a final `%`, it stands for every name that starts so.
     * @return string[] The ids of the profiles that hold it.
     */
    public function profilesWith(string $name): array
    {
        global $wpdb;
        $this->profiles[$name] ??= array_column(Database::query($wpdb->prepare(
            "SELECT option_name FROM $wpdb->options
             WHERE option_name LIKE %s AND (option_value LIKE %s OR option_value LIKE %s)",
            $wpdb->esc_like(self::PROFILE_ROW) . '%',
            "%\n" . $wpdb->esc_like(rtrim($name, '%')) . (substr($name, -1) === '%' ? '%' : "\n%"),
            "%\n" . Names::ALL . "\n%"
        )), 'option_name');
        return str_replace(self::PROFILE_ROW, '', $this->profiles[$name]);
    }

    /** Whether any response has had any of these interests. */
    public function hasInterest(string ...$names): bool
    {
        global $wpdb;
        $this->interests ??= Database::query($wpdb->prepare(
            "SELECT option_value FROM $wpdb->options WHERE option_name = %s",
            self::INTERESTS_ROW
        ))[0]['option_value'] ?? '';
        foreach ([...$names, Names::ALL] as $name) {
            if (self::lists($this->interests, $name)) {
                return true;
            }
        }
        return false;
    }

    /** @param string[] $interests */
    public function addInterests(array $interests): void
    {
        $known = self::autoloaded();
        $unknown = array_filter($interests, static fn(string $name): bool => !self::lists($known, $name));
        if (!$unknown || self::lists($known, Names::ALL)) {
            return;
        }
        $this->hasLearnt = true;
        if ($new = array_filter($unknown, fn(string $name): bool => !$this->hasInterest($name))) {
            $full = strlen((string) $this->interests) > self::MAX_INTEREST_BYTES;
            $lines = "\n" . ($full ? Names::ALL : implode("\n", $new)) . "\n";
            $this->insert(self::INTERESTS_ROW, $lines, 'yes', 'CONCAT(option_value, VALUES(option_value))');
        }
        if (wp_using_ext_object_cache()) {
            wp_cache_delete('alloptions', 'options');
        }
    }

    /** A ledger that is full may not have been able to say so. */
    public static function tellsOfLongResponses(): bool
    {
        $known = self::autoloaded();
        return self::lists($known, Names::LONG_RESPONSES) || self::lists($known, Names::ALL);
    }

    /** A row holds one name a line. */
    private static function lists(string $row, string $name): bool
    {
        return strpos($row, "\n$name\n") !== false;
    }

    /** The interests as this request loaded them: possibly fewer than there are, but they cost no query. */
    private static function autoloaded(): string
    {
        return (string) (wp_load_alloptions()[self::INTERESTS_ROW] ?? '');
    }

    private function addProfile(string $id, string $profile): string
    {
        global $wpdb;
        [['total' => $total, 'present' => $present]] = Database::query($wpdb->prepare(
            "SELECT COUNT(*) AS total, SUM(option_name = %s) AS present FROM $wpdb->options WHERE option_name LIKE %s",
            self::PROFILE_ROW . $id,
            $wpdb->esc_like(self::PROFILE_ROW) . '%'
        ));
        if (!$present) {
            if ($total >= self::MAX_PROFILES) {
                [$id, $profile] = ['all', "\n" . Names::ALL . "\n"];
            }
            $this->insert(self::PROFILE_ROW . $id, $profile, 'no', 'option_value');
        }
        return $id;
    }

    private function insert(string $row, string $value, string $autoload, string $ifPresent): void
    {
        global $wpdb;
        Database::query($wpdb->prepare(
            "INSERT INTO $wpdb->options (option_name, option_value, autoload) VALUES (%s, %s, %s)
             ON DUPLICATE KEY UPDATE option_value = $ifPresent",
            $row,
            $value,
            $autoload
        ));
    }
}
