<?php

declare(strict_types=1);

namespace PurgeSidecar\Response;

use PurgeSidecar\Runtime\Caller;

/** Decides whether a response may be given to anyone but the visitor who asked for it. */
final class Sharing
{
    /** How the names of personal cookies begin. This list and the next two agree with src/purge/bypass.ts. */
    public const COOKIES = [
        'wordpress_', 'wp-postpass_', 'comment_author_', 'wp_woocommerce_session_', 'woocommerce_',
        'edd_items_in_cart', 'PHPSESSID',
    ];

    public const HARMLESS_COOKIES = ['wordpress_test_cookie'];

    public const HEADERS = ['authorization', 'x-wp-nonce', 'cart-token', 'x-http-method-override'];

    private ?string $reasonInRequest = null;
    private bool $choseByDevice = false;

    public function register(): void
    {
        // Before plugins can add to $_COOKIE.
        $this->reasonInRequest = self::reasonInRequest();
        $this->choseByDevice = did_filter('wp_is_mobile') > 0;
        add_filter('wp_is_mobile', function ($isMobile) {
            $this->choseByDevice = $this->choseByDevice || Caller::beyond(['wp_is_mobile' => true]) === Caller::FOREIGN;
            return $isMobile;
        });
    }

    public function isRequestPersonal(): bool
    {
        return $this->reasonInRequest !== null;
    }

    /** @return ?string Why the response is for this visitor alone, or null if it may be shared. */
    public function reasonNotToShare(CacheControl $control): ?string
    {
        $hasSession = function_exists('session_id') && (string) session_id() !== '';
        $isVariedByDevice = preg_grep('/user-agent|device/i', SentHeaders::values('Vary'));
        $reasons = array_filter([
            'it defines DONOTCACHEPAGE' => defined('DONOTCACHEPAGE') && DONOTCACHEPAGE,
            'it says private or no-store' => $control->forbidsStoring(),
            'it starts a session' => $hasSession || SentHeaders::values('Cart-Token'),
            'it sets a cookie' => SentHeaders::values('Set-Cookie'),
            'a database query failed' => self::hasQueryFailed(),
            'it chooses by wp_is_mobile()' => $this->choseByDevice && !$isVariedByDevice,
        ]);
        return $this->reasonInRequest ?? array_key_first($reasons);
    }

    private static function reasonInRequest(): ?string
    {
        $cookies = array_diff(array_keys($_COOKIE), self::HARMLESS_COOKIES);
        if (preg_grep('/^(' . implode('|', self::COOKIES) . ')/i', $cookies)) {
            return 'the visitor has a personal cookie';
        }
        foreach (self::HEADERS as $name) {
            $variable = 'HTTP_' . strtoupper(strtr($name, '-', '_'));
            // Apache renames what it passes through a rewrite.
            if (!empty($_SERVER[$variable]) || !empty($_SERVER["REDIRECT_$variable"])) {
                return "the request has the header $name";
            }
        }
        if (isset($_SERVER['PHP_AUTH_USER'])) {
            return 'the request has the header authorization';
        }
        return isset($_GET['unapproved']) ? 'it shows a visitor their held comment' : null;
    }

    /** WordPress lists every error here, even those that it was told to keep quiet about. */
    private static function hasQueryFailed(): bool
    {
        $errors = array_column((array) ($GLOBALS['EZSQL_ERROR'] ?? []), 'error_str');
        // Two renders that fill the same cache race for one row, and the loser has lost nothing.
        return (bool) preg_grep('/^Duplicate entry/', $errors, PREG_GREP_INVERT);
    }
}
