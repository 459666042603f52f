<?php

declare(strict_types=1);

namespace PurgeSidecar\Admin;

use PurgeSidecar\Ledger\Fallbacks;
use PurgeSidecar\Ledger\Ledger;
use PurgeSidecar\Runtime\Origin;

/** Tells the owner, in Site Health, why some pages are purged far more often than they change. */
final class PrecisionHealth
{
    private const TEST = 'purge_sidecar_precision';

    public function register(): void
    {
        add_filter('site_status_tests', function (array $tests): array {
            $tests['direct'][self::TEST] = ['label' => 'Purge Sidecar', 'test' => [$this, 'test']];
            return $tests;
        });
    }

    /** @return array<string, mixed> */
    public function test(): array
    {
        $findings = self::findings(new Ledger());
        $summary = $findings
            ? __('These pages stay up to date, but leave the cache more often than they need to.', 'purge-sidecar')
                . ' ' . __('This list starts afresh whenever the whole site is purged.', 'purge-sidecar')
            : __('No page depends on all of the site’s posts, terms or settings.', 'purge-sidecar');
        return [
            'test' => self::TEST,
            'status' => $findings ? 'recommended' : 'good',
            'label' => $findings
                ? __('Some pages are purged by changes that they do not show', 'purge-sidecar')
                : __('Pages are purged only by changes to what they use', 'purge-sidecar'),
            'badge' => ['label' => __('Performance', 'purge-sidecar'), 'color' => 'blue'],
            'description' => '<p>' . implode('</p><p>', [esc_html($summary), ...$findings]) . '</p>',
            'actions' => '',
        ];
    }

    /** @return string[] As HTML. */
    private static function findings(Ledger $ledger): array
    {
        $findings = [];
        foreach (Fallbacks::all($ledger) as [$tag, $source, $detail]) {
            $sentences = esc_html(self::effect($tag) . ' ' . self::cause($source));
            $findings[] = "$sentences <code>" . esc_html($detail) . '</code>';
        }
        if ($ledger->isFull() || $ledger->hasRunOutOfProfiles()) {
            $findings[] = esc_html__('The record of what pages use is full. Purge the whole site.', 'purge-sidecar');
        }
        return $findings;
    }

    private static function effect(string $tag): string
    {
        $effects = [
            'posts:any' => __('Some pages are purged whenever any post, product or order changes.', 'purge-sidecar'),
            'terms:any' => __('Some pages are purged whenever any category or tag changes.', 'purge-sidecar'),
            'options' => __('Some pages are purged whenever any setting changes.', 'purge-sidecar'),
            'comments' => __('Some pages are purged whenever any comment changes.', 'purge-sidecar'),
            'authors' => __('Some pages are purged whenever any user changes.', 'purge-sidecar'),
        ];
        return $effects[preg_replace('/^b\d+:/', '', $tag)]
            ?? __('Some pages are purged whenever anything changes.', 'purge-sidecar');
    }

    private static function cause(string $source): string
    {
        if ($source === Fallbacks::BUDGET) {
            return __('They show more things than their tags can name, as this one does:', 'purge-sidecar');
        }
        if ($source === '') {
            return __('The cause is this:', 'purge-sidecar');
        }
        /* translators: %s: the name of a plugin or theme */
        return sprintf(__('The cause is in %s, which asks for this:', 'purge-sidecar'), Origin::nameOf($source));
    }
}
