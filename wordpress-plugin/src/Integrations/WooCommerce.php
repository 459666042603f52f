<?php

declare(strict_types=1);

namespace PurgeSidecar\Integrations;

use PurgeSidecar\Ledger\Rules;
use PurgeSidecar\Runtime\Caller;
use PurgeSidecar\Tags\Tags;
use WP_Term;

/** WooCommerce, tried with 9.9. */
final class WooCommerce implements Integration
{
    /** These load the terms of a product, for their ids and names. */
    private const LOADERS_OF_TERMS = [
        'WC_Data_Store_WP::get_term_ids', 'wc_get_object_terms', '_wc_get_cached_product_terms',
        'wc_get_product_taxonomy_class', 'wc_get_formatted_variation', 'WC_Product_Attribute::get_terms',
        'WC_Brands::add_structured_data', 'Automattic\WooCommerce\StoreApi\Schemas\V1\ProductSchema::get_term_list',
    ];

    public function isActive(): bool
    {
        return defined('WC_PLUGIN_FILE');
    }

    public function register(Rules $rules): void
    {
        $this->describeCaches($rules);
        $this->describeCounts($rules);
        $this->describeOrders($rules);

        // Lists join these to the published products.
        $rules->tieRowsToPosts('wc_product_meta_lookup', 'product_id');
        $rules->tieRowsToPosts('wc_product_attributes_lookup', 'product_or_parent_id');
        // The list of sales leaves out the variations of drafts. To publish a product purges that list anyway.
        $rules->ignoreSql("/AND posts\.post_parent NOT IN \(\s*SELECT ID FROM [^()]*post_status != 'publish'\s*\)/");
        // A grid of products loads their variations ahead of time.
        $rules->ignoreSql('/^SELECT ID as variation_id, post_parent as product_id from .*/');
        // This is only for a Last-Modified header, and takes in drafts.
        $rules->ignoreSql("/^SELECT MAX\( post_modified_gmt \) FROM \w+ WHERE post_type IN \( 'product', .*/");
    }

    /** It drops these, or bumps their version, whenever any product is saved, even as a draft. */
    private function describeCaches(Rules $rules): void
    {
        $rules->recompute('_transient_wc_product_loop_*', '_transient_wc_blocks_query_*');
        $rules->recompute('_transient_wc_products_onsale', '_transient_wc_featured_products');
        $rules->ignore('_transient_product_query-transient-version');

        // Any page adds what it has read of the scripts' files.
        $rules->ignore('_transient_woocommerce_blocks_asset_api_script_data*');

        // These are about one product, or its variations, and every page that reads one has that product's tag.
        $rules->ignore('_transient_wc_var_prices_*', '_transient_wc_product_children_*', '_transient_wc_child_has_*');
        $rules->ignore('cache:product_*', 'cache:products:*');
        add_action('woocommerce_delete_product_transients', static fn($id) => self::purgeProduct((int) $id));
        add_action('deleted_transient', static function ($name): void {
            if (preg_match('/^wc_var_prices_(\d+)$/', (string) $name, $found)) {
                self::purgeProduct((int) $found[1]);
            }
        });
        // This group has a name like those, but holds lists of categories.
        $rules->recompute('cache:product_cat:*');
        // A plugin that changes all prices bumps this version too, and that must count.
        add_filter('purge_sidecar_ignore_write', static function ($isIgnored, $name) {
            return $isIgnored || ($name === '_transient_product-transient-version' && self::isSavingNamedProducts());
        }, 10, 2);
    }

    private function describeCounts(Rules $rules): void
    {
        $rules->useNoTermCounts(...self::LOADERS_OF_TERMS);
        // These taxonomies hold a product's flags.
        $rules->ignore('term-count:product_type', 'term-count:product_visibility', 'term-count:product_shipping_class');

        // It shows counts of its own, of the products that can be bought, from term meta by way of a transient.
        $rules->ignore('_transient_wc_term_counts', 'term-meta:product_count_*');
        foreach (['added_term_meta', 'updated_term_meta'] as $action) {
            add_action($action, static function ($id, $term, $key, $count) use ($action): void {
                if (strpos((string) $key, 'product_count_') === 0 && ($count || $action === 'updated_term_meta')) {
                    self::purgeCount((int) $term);
                }
            }, 10, 4);
        }
    }

    private function describeOrders(Rules $rules): void
    {
        // It keeps these out of every query for comments.
        $rules->ignore('comment-type:order_note', 'comment-type:webhook_delivery', 'comment-type:action_log');
        // Stock is held by rows of wc_reserved_stock. They go when their order is paid or cancelled, or else expire.
        $rules->ignoreSql('/LEFT JOIN \w+wc_orders orders ON stock_table\.`order_id` = orders\.id/');

        // It loads all of a product's meta, but a page that shows the sales must ask the product for them.
        $rules->showOnlyByName('post-meta:total_sales');
        add_filter('woocommerce_product_get_total_sales', static function ($sales, $product) {
            get_post_meta($product->get_id(), 'total_sales');
            return $sales;
        }, 10, 2);
    }

    private static function isSavingNamedProducts(): bool
    {
        return !empty(Caller::argumentsOf('wc_delete_product_transients')[0]) || Caller::within('wc_scheduled_sales');
    }

    private static function purgeProduct(int $id): void
    {
        if ($id && get_post_status($id) === 'publish') {
            purge_sidecar_purge_tags(Tags::post($id, (string) get_post_type($id)));
        }
    }

    private static function purgeCount(int $id): void
    {
        $term = get_term($id);
        if ($term instanceof WP_Term) {
            purge_sidecar_purge_tags(Tags::termCount((int) $term->term_taxonomy_id, $term->taxonomy));
        }
    }
}
