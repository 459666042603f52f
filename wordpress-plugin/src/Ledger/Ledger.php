<?php

declare(strict_types=1);

namespace PurgeSidecar\Ledger;

use PurgeSidecar\Sql\Database;
use RuntimeException;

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
    /** Shared by all pages once there is no room for more. */
    private const OVERFLOW_ID = 'all';
    private const MAX_INTEREST_BYTES = 64 * 1024;

    /** Whether this request has entered a name that it did not find here. An edit beside it may not have seen it. */
    public bool $hasLearnt = false;

    private ?string $interests = null;

    /** @var ?array<string, string> Each profile by its id, in lower case, as the database ignores that of names too. */
    private ?array $profiles = null;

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
        $isNew = !self::lists($this->known(), "profile:$id");
        if ($isNew && !$this->hasRoomFor($id)) {
            [$id, $profile] = [self::OVERFLOW_ID, "\n" . Names::ALL . "\n"];
        }
        if ($isNew) {
            $this->insert(self::PROFILE_ROW . $id, $profile, 'no', 'option_value');
        }
        $this->addInterests([...$interests, "profile:$id"]);
        if ($isNew) {
            // Had the ledger been emptied in between, it would now list a profile that it does not hold.
            $this->insert(self::PROFILE_ROW . $id, $profile, 'no', 'option_value');
        }
        return $id;
    }

    /**
     * @param string $name From Names::pattern(). With a final `%`, it stands for every name that starts so.
     * @return string[] The ids of the profiles that hold it.
     */
    public function profilesWith(string $name): array
    {
        $line = "\n" . strtolower(rtrim($name, '%')) . (substr($name, -1) === '%' ? '' : "\n");
        $ids = [];
        foreach ($this->profiles() as $id => $profile) {
            if (strpos($profile, $line) !== false || self::lists($profile, Names::ALL)) {
                $ids[] = (string) $id;
            }
        }
        return $ids;
    }

    public function countProfiles(): int
    {
        return count($this->profiles());
    }

    /** Whether any response has had any of these interests, or may have. */
    public function hasInterest(string ...$names): bool
    {
        return (bool) array_filter([...$names, Names::ALL], [$this, 'holds']);
    }

    public function holds(string $interest): bool
    {
        return self::lists($this->stored(), $interest);
    }

    /** @return string[] They may not be all if the ledger is full. */
    public function interestsStartingWith(string $start): array
    {
        return self::linesStartingWith($this->stored(), $start);
    }

    /** Whether it has had to leave out an interest. */
    public function isFull(): bool
    {
        return $this->holds(Names::ALL);
    }

    public function hasRunOutOfProfiles(): bool
    {
        return $this->holds('profile:' . self::OVERFLOW_ID);
    }

    /** Call this only before a purge of every page that read the blog. What is rendered afterwards is entered anew. */
    public static function forget(): void
    {
        global $wpdb;
        try {
            Database::query($wpdb->prepare(
                "DELETE FROM $wpdb->options WHERE option_name = %s OR option_name LIKE %s",
                self::INTERESTS_ROW,
                $wpdb->esc_like(self::PROFILE_ROW) . '%'
            ));
        } catch (RuntimeException $refused) {
            return; // This must not hold back the purge.
        }
    }

    /** @param string[] $interests */
    public function addInterests(array $interests): void
    {
        $known = $this->known();
        $unknown = array_filter($interests, static fn(string $name): bool => !self::lists($known, $name));
        if (!$unknown || self::lists($known, Names::ALL)) {
            return;
        }
        $this->hasLearnt = true;
        if ($new = array_filter($unknown, fn(string $name): bool => !$this->hasInterest($name))) {
            $full = strlen($this->stored()) > self::MAX_INTEREST_BYTES;
            $lines = "\n" . ($full ? Names::ALL : implode("\n", $new)) . "\n";
            $this->insert(self::INTERESTS_ROW, $lines, 'yes', 'CONCAT(option_value, VALUES(option_value))');
        }
        if (wp_using_ext_object_cache() && in_array(Names::LONG_RESPONSES, $new, true)) {
            wp_cache_delete('alloptions', 'options');
        }
    }

    /**
     * Visitors can have a hand in the names that views write, so these never take the last of the room.
     *
     * @param string[] $habits
     */
    public function addHabits(array $habits): void
    {
        if (strlen($this->known()) < self::MAX_INTEREST_BYTES / 2) {
            $this->addInterests($habits);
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

    /** @return string[] */
    private static function linesStartingWith(string $row, string $start): array
    {
        preg_match_all('/^' . preg_quote($start, '/') . '.*$/m', $row, $lines);
        return array_values(array_unique($lines[0]));
    }

    /**
     * A save asks about dozens of names. To search the rows for each took the database longer than the save.
     *
     * @return array<string, string>
     */
    private function profiles(): array
    {
        global $wpdb;
        return $this->profiles ??= array_map('strtolower', array_column(Database::query($wpdb->prepare(
            "SELECT SUBSTRING(option_name, %d) AS id, option_value FROM $wpdb->options WHERE option_name LIKE %s",
            strlen(self::PROFILE_ROW) + 1,
            $wpdb->esc_like(self::PROFILE_ROW) . '%'
        )), 'option_value', 'id'));
    }

    private function stored(): string
    {
        global $wpdb;
        return $this->interests ??= Database::query($wpdb->prepare(
            "SELECT option_value FROM $wpdb->options WHERE option_name = %s",
            self::INTERESTS_ROW
        ))[0]['option_value'] ?? '';
    }

    /** What need not be entered again. A persistent cache can hold a copy from before the ledger was emptied. */
    private function known(): string
    {
        return wp_using_ext_object_cache() ? $this->stored() : self::autoloaded();
    }

    /** The interests as this request loaded them: possibly fewer than there are, but they cost no query. */
    private static function autoloaded(): string
    {
        return (string) (wp_load_alloptions()[self::INTERESTS_ROW] ?? '');
    }

    private function hasRoomFor(string $id): bool
    {
        global $wpdb;
        [['total' => $total, 'present' => $present]] = Database::query($wpdb->prepare(
            "SELECT COUNT(*) AS total, SUM(option_name = %s) AS present FROM $wpdb->options WHERE option_name LIKE %s",
            self::PROFILE_ROW . $id,
            $wpdb->esc_like(self::PROFILE_ROW) . '%'
        ));
        return $present || $total < self::MAX_PROFILES;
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
