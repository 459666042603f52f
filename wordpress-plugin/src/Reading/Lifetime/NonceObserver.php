<?php

declare(strict_types=1);

namespace PurgeSidecar\Reading\Lifetime;

use PurgeSidecar\Runtime\Caller;

/** Limits the life of a page that holds a nonce. WordPress makes some in every request that it never prints. */
final class NonceObserver
{
    private Lifetime $lifetime;

    /** @var array<string, int> Each nonce that was made → the time at which WordPress begins to refuse it. */
    private array $expiries = [];

    private bool $isMakingOne = false;

    public function __construct(Lifetime $lifetime)
    {
        $this->lifetime = $lifetime;
    }

    public function register(): void
    {
        add_filter('nonce_life', [$this, 'asked'], PHP_INT_MAX, 2);
    }

    /**
     * No hook gives a nonce's value, so the same nonce is made again here, under the same filters and user.
     *
     * @param mixed $life
     * @param mixed $action
     * @return mixed
     */
    public function asked($life, $action = -1)
    {
        if ($this->isMakingOne || !is_numeric($life) || $life <= 0) {
            return $life;
        }
        // A nonce is good for the half of its life in which it was made, and for the next.
        $half = $life / 2;
        $expiry = (int) ((ceil(time() / $half) + 1) * $half);
        $caller = Caller::beyond(['wp_nonce_tick' => true]);
        if ($caller === 'wp_create_nonce') {
            $this->isMakingOne = true;
            $this->expiries[wp_create_nonce($action)] = $expiry;
            $this->isMakingOne = false;
        } elseif ($caller === Caller::FOREIGN) {
            // A plugin's own kind of nonce, which cannot be looked for.
            $this->limit($expiry);
        }
        return $life;
    }

    /** @param ?string $sent The response's headers and body. Null if they cannot be read, and may hold any nonce. */
    public function lookIn(?string $sent): void
    {
        foreach ($this->expiries as $nonce => $expiry) {
            if ($sent === null || self::holds($sent, (string) $nonce)) {
                $this->limit($expiry);
            }
        }
        $this->expiries = [];
    }

    /** Half of what is left goes to the cache, and half to the visitor who fills in the form. */
    private function limit(int $expiry): void
    {
        $this->lifetime->limit(intdiv($expiry - time(), 2), 'it holds a nonce');
    }

    private static function holds(string $text, string $nonce): bool
    {
        // Optimisers put inline scripts in base64, where a nonce has one of three spellings.
        $encode = static fn(int $skipped): string => base64_encode(substr($nonce, $skipped, 6));
        foreach ([$nonce, ...array_map($encode, [0, 1, 2])] as $spelling) {
            if (strpos($text, $spelling) !== false) {
                return true;
            }
        }
        return false;
    }
}
