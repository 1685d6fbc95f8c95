/** The rules that the revisions of a matrix with several owners must keep. */
import assert from 'node:assert/strict';

export const isComplete = ({ shares }) => !shares.includes(null);

/** `offers` are all tries to publish or update a share, each with what its owner was told. */
export function checkShareHistory(revisions, offers) {
  for (const [before, { shares }] of revisions.slice(1).entries()) {
    shares.forEach((upload, at) => {
      const earlier = revisions[before].shares[at];
      if (upload === earlier) return;
      const offer = offers.find((it) => it.upload === upload);
      const isNew = revisions.slice(0, before).every((it) => it.shares[at] !== upload);
      assert.ok(isNew && offer?.share === at + 1, 'a share was lost');
      assert.ok(earlier === null || offer.update, 'a share had two winners');
    });
  }
  // An owner who crashed was told nothing, and may have won or lost.
  for (const { upload, share, told } of offers.filter((it) => it.told)) {
    const isIn = revisions.some(({ shares }) => shares[share - 1] === upload);
    assert.equal(isIn, told === 'accepted', `an owner was wrongly told "${told}"`);
  }
}
