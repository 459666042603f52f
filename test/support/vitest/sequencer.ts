import { BaseSequencer, type TestSpecification } from 'vitest/node';

const CRAWLS = /freshness\/(classic|block)-theme/;

/** The crawls take minutes of CPU, while most other files wait on servers. Started first, they fill that time. */
export class CrawlsFirst extends BaseSequencer {
  async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isCrawl = ({ moduleId }: TestSpecification) => CRAWLS.test(moduleId);
    const sorted = await super.sort(files);
    return [...sorted.filter(isCrawl), ...sorted.filter((file) => !isCrawl(file))];
  }
}
