<?php

declare(strict_types=1);

namespace PurgeSidecar\Delivery\Sidecar;

use PurgeSidecar\Runtime\Process;
use PurgeSidecar\Settings\IgnoreList;
use PurgeSidecar\Settings\Settings;
use WP_Error;

/** Makes signed requests to the sidecar. */
final class SidecarClient
{
    private const SLOW_SECONDS = 0.25;
    private const MAX_ANSWER_BYTES = 2 * 1024 * 1024;

    private Settings $settings;
    private CopyGuard $guard;

    public function __construct(Settings $settings, CopyGuard $guard)
    {
        $this->settings = $settings;
        $this->guard = $guard;
    }

    public static function signature(string $secret, string $path, string $time, string $nonce, string $body): string
    {
        return hash_hmac('sha256', implode("\n", ['POST', $path, $time, $nonce, hash('sha256', $body)]), $secret);
    }

    /**
     * @return array<string, mixed> The sidecar's answer.
     * @throws DeliveryFailure
     */
    public function post(Batch $batch, int $timeout): array
    {
        $this->refuseUnlessAllowed();
        if (!$batch->isAboutRenders()) {
            $this->guard->takeForOriginal();
        }
        $path = $batch->kind === Batch::RENDERS ? '/api/v1/renders' : '/api/v1/events';
        return $this->send($path, $this->body($batch), $timeout, static function (int $status, array $answer): bool {
            return $status === 202 && isset($answer['accepted']);
        });
    }

    /**
     * For any other route.
     *
     * @param array<string, mixed> $payload
     * @return array<string, mixed> The sidecar's answer.
     * @throws DeliveryFailure
     */
    public function ask(string $path, array $payload, int $timeout): array
    {
        $this->refuseUnlessAllowed();
        $isAnswer = static fn(int $status, array $answer): bool => $answer && in_array($status, [200, 202], true);
        return $this->send($path, (string) Batch::encode((object) $payload), $timeout, $isAnswer);
    }

    /**
     * @param callable(int, array<string, mixed>): bool $isSuccess
     * @return array<string, mixed>
     */
    private function send(string $path, string $body, int $timeout, callable $isSuccess): array
    {
        [$time, $nonce, $started] = [(string) time(), bin2hex(random_bytes(16)), microtime(true)];
        $response = wp_remote_post($this->settings->url() . $path, [
            'body' => $body,
            'timeout' => $timeout,
            'redirection' => 0,
            'limit_response_size' => self::MAX_ANSWER_BYTES,
            'headers' => [
                'Content-Type' => 'application/json',
                'X-Sender' => self::sender(),
                'X-Timestamp' => $time,
                'X-Nonce' => $nonce,
                'X-Signature' => self::signature($this->settings->secret(), $path, $time, $nonce, $body),
            ],
        ]);

        $status = (int) wp_remote_retrieve_response_code($response);
        $answer = (array) json_decode(wp_remote_retrieve_body($response), true);
        if ($isSuccess($status, $answer)) {
            return $answer;
        }
        $reason = is_wp_error($response) ? self::explainError($response) : self::explainStatus($status, $answer);
        $failure = new DeliveryFailure($reason, $status);
        $failure->blamesContent = $status === 413 || ($status === 400 && ($answer['field'] ?? '') !== 'prefix');
        $failure->wasSlow = microtime(true) - $started > self::SLOW_SECONDS;
        $failure->retryAfter = (int) wp_remote_retrieve_header($response, 'retry-after');
        throw $failure;
    }

    /** @throws DeliveryFailure */
    private function refuseUnlessAllowed(): void
    {
        if (!$this->settings->isComplete()) {
            throw new DeliveryFailure(__('The plugin was not set up at the last try.', 'purge-sidecar'));
        }
        if ($this->guard->isCopy()) {
            $failure = new DeliveryFailure(
                __('This site is a copy of another, such as a staging site, and has its settings.', 'purge-sidecar')
                . ' ' . __('Its changes are held back, so that they do not purge the live site.', 'purge-sidecar')
            );
            $failure->isHeldBack = true;
            throw $failure;
        }
    }

    /** Lets the sidecar tell this site with a wrong secret from a stranger, who does not know the site's salts. */
    private static function sender(): string
    {
        return function_exists('wp_hash') ? wp_hash('purge-sidecar ' . self::home()) : '';
    }

    private static function home(): string
    {
        return is_multisite() ? network_home_url() : (string) get_option('home');
    }

    private function body(Batch $batch): string
    {
        $list = $batch->kind === Batch::RENDERS
            ? '"renders":[' . implode(',', array_map([RenderReport::class, 'withAge'], $batch->items)) . ']'
            : '"events":[' . implode(',', $batch->items) . ']';
        $flag = [Batch::BULK => ',"bulk":true', Batch::MISSED => ',"renders_missed":true'][$batch->kind] ?? '';
        $facts = $batch->items ? '' : self::facts();
        return '{' . $list . ',"prefix":' . Batch::encode($this->settings->tagPrefix()) . $flag . $facts . '}';
    }

    /** A handshake tells what the sidecar cannot see for itself. */
    private static function facts(): string
    {
        $site = ['home' => self::home(), 'settings_url' => Settings::pageUrl(), 'ignored' => IgnoreList::entries()];
        return ',"page_cache":' . Batch::encode(Process::hasPageCache()) . ',"site":' . Batch::encode($site);
    }

    private static function explainError(WP_Error $error): string
    {
        $template = $error->get_error_code() === 'http_request_not_executed'
            /* translators: %s: the error from WordPress */
            ? __('WordPress blocked the request. Add the sidecar’s host to WP_ACCESSIBLE_HOSTS. (%s)', 'purge-sidecar')
            /* translators: %s: the network error */
            : __('The sidecar could not be reached. (%s)', 'purge-sidecar');
        return sprintf($template, $error->get_error_message());
    }

    /** @param array<string, mixed> $answer */
    private static function explainStatus(int $status, array $answer): string
    {
        if ($status === 401) {
            $advice = __('The sidecar refused the signature. Check the secret and both clocks.', 'purge-sidecar');
        } elseif (($answer['field'] ?? '') === 'prefix') {
            $advice = __('The tag prefix here differs from the sidecar’s. Make them the same.', 'purge-sidecar');
        } elseif ($status >= 300 && $status < 400) {
            $advice = __('The URL redirects, and redirects are not followed. Use the final URL.', 'purge-sidecar');
        } elseif ($status < 300 || $status === 404 || $status === 405) {
            $advice = __('Something other than the sidecar answered. Check the URL.', 'purge-sidecar');
        } else {
            $advice = __('The sidecar did not accept the request.', 'purge-sidecar');
        }
        $said = is_string($answer['error'] ?? null) ? ": {$answer['error']}" : '';
        return "$advice (HTTP $status$said)";
    }
}
